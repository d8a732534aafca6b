import { type BlockLayout, LENGTH, type Views } from "../memory/block-layout.js";
import type { ResidentFactors, Workspace } from "../memory/workspace.js";
import type { WorkspacePool } from "../memory/workspace-pool.js";
import type { Plan } from "../plan/plan.js";
import type { BlockStore } from "../plugins/storage.js";

/** Where the records of one factorization are: resident in the workspace where they were computed, or in a store. */
export class FactorBlocks implements ResidentFactors {
  /** The workspace that the records are resident in, if they are. */
  home: Workspace | null = null;
  /** For resident records, the address of each pivot block, or 0 where it has no pivots. */
  address: Uint32Array = new Uint32Array(0);
  /** For stored records, the ticket and the length of each; a length of 0 where there is none. */
  tickets: Float64Array = new Float64Array(0);
  lengths: Uint32Array = new Uint32Array(0);
  /** The length of the longest stored record. */
  longest = 0;

  constructor(
    private readonly plan: Plan,
    readonly layout: BlockLayout,
    readonly pool: WorkspacePool,
    readonly store: BlockStore,
    /** The triangles that a record still holds. */
    readonly parts: number,
  ) {}

  moveIn(workspace: Workspace, address: Uint32Array): void {
    this.home = workspace;
    this.address = address;
    workspace.resident = this;
  }

  /** Takes over records that a factorization has written to the store. */
  adoptStored(tickets: Float64Array, lengths: Uint32Array): void {
    const { start, firstBorder } = this.plan.blocks;
    this.tickets = tickets;
    this.lengths = lengths;
    for (let front = 0; front < firstBorder.length; front++) {
      for (let block = start[front]; block < firstBorder[front]; block++) {
        this.longest = Math.max(this.longest, lengths[block]);
      }
    }
  }

  moveOut(): void {
    if (!this.home) return;
    this.home.heap.catchUp();
    const { bytes } = this.home.heap;
    const tickets = new Float64Array(this.plan.blocks.count);
    const lengths = new Uint32Array(this.plan.blocks.count);
    this.forEachRecord(({ int32 }, record, block) => {
      lengths[block] = int32[(record >>> 2) + LENGTH];
      tickets[block] = this.store.write(bytes.subarray(record, record + lengths[block]));
    });
    this.adoptStored(tickets, lengths);
    this.home.resident = null;
    this.home = null;
  }

  /** Visits the records in the order of elimination, wherever they are. */
  forEachRecord(visit: (views: Views, record: number, block: number) => void): void {
    const { home, lengths } = this;
    home?.heap.catchUp();
    const buffer = new ArrayBuffer(home ? 0 : 8 * Math.ceil(this.longest / 8));
    const views = {
      int32: new Int32Array(buffer),
      float32: new Float32Array(buffer),
      float64: new Float64Array(buffer),
    };
    const { start, firstBorder } = this.plan.blocks;
    for (let front = 0; front < firstBorder.length; front++) {
      for (let block = start[front]; block < firstBorder[front]; block++) {
        if (home) {
          if (this.address[block] !== 0) visit(home.heap, this.address[block], block);
        } else if (lengths[block] > 0) {
          this.store.read(this.tickets[block], new Uint8Array(buffer, 0, lengths[block]));
          visit(views, 0, block);
        }
      }
    }
  }

  /** Gives up the workspace, and empties the store, which the next factorization may use again. */
  release(): void {
    if (this.home) this.pool.vacate(this.home);
    this.home = null;
    this.store.clear();
  }
}
