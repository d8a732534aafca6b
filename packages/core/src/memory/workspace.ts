import { MultifrontError } from "../base/errors.js";
import { type Arena, type DenseOperations, type FrontKernel, PAGE_BYTES, type ScalarType } from "../plugins/kernel.js";
import { HEAP_STATE_BYTES, Heap } from "./heap.js";

/** Factors that live in a workspace. */
export interface ResidentFactors {
  /** Copies the factors to their storage, because the workspace is about to be overwritten. */
  moveOut(): void;
}

/** What a thread needs to compute in a workspace. It survives structured cloning if the arena is shared. */
export interface ArenaAccess {
  readonly arena: Arena;
  /** The kernel's scratch area for each worker; empty when the job runs on the caller's thread. */
  readonly scratch: readonly number[];
}

/** One thread's tools for computing in an arena. */
export interface ArenaTools {
  readonly heap: Heap;
  readonly dense: DenseOperations;
}

/** Allocations that are all given back together. */
export class Temporaries {
  private readonly taken: [address: number, bytes: number][] = [];

  constructor(private readonly heap: Heap) {}

  take(bytes: number): number {
    const address = this.heap.allocate(bytes);
    this.taken.push([address, bytes]);
    return address;
  }

  releaseAll(): void {
    this.heap.catchUp();
    for (const [address, bytes] of this.taken.splice(0)) this.heap.release(address, bytes);
  }
}

const workspaceOfArena = new WeakMap<Arena, Workspace>();

/** An arena with its heap, as the calling thread keeps it between jobs. It holds one set of factors at a time. */
export class Workspace {
  readonly heap: Heap;
  readonly shared: boolean;
  resident: ResidentFactors | null = null;
  /** The operations under way in it. While there are any, it is not given to a factorization. */
  users = 0;
  /** True while a factorization, which has the whole heap to itself, is under way. */
  factoring = false;
  private readonly bindings = new Map<ScalarType, DenseOperations>();
  /** The most of the heap that was touched before it was last cleared. */
  touchedEarlier = 0;

  constructor(
    readonly kernel: FrontKernel,
    { shared }: { readonly shared: boolean },
  ) {
    this.shared = shared;
    const arena = kernel.createArena(Math.ceil(this.floor / PAGE_BYTES), shared);
    this.heap = new Heap(arena);
    this.heap.reset(this.floor);
    workspaceOfArena.set(arena, this);
  }

  /** The most of the heap that has ever been in use. An arena never gives memory back, so this is what it costs. */
  get touchedBytes(): number {
    return Math.max(this.touchedEarlier, this.usedBytes);
  }

  /** The most of the heap that has been in use since it was last cleared. */
  get usedBytes(): number {
    return this.heap.highestByte - this.floor;
  }

  /** Frees the whole heap, and makes room for `bytes` of allocations if it can. */
  clear(bytes: number): void {
    this.touchedEarlier = this.touchedBytes;
    this.resident = null;
    this.heap.reset(this.floor);
    this.heap.reserve(this.floor + bytes);
  }

  /** Lets the heap take at most `bytes`. */
  limitTo(bytes: number): void {
    this.heap.limitTo(this.floor + bytes);
  }

  /** Allocates a scratch area for each worker, which lasts until `temporaries` are released. */
  accessFor(workers: number, temporaries: Temporaries): ArenaAccess {
    return {
      arena: this.heap.arena,
      scratch: Array.from({ length: workers }, () => temporaries.take(this.kernel.scratchBytes)),
    };
  }

  /** The calling thread's heap and kernel. Its jobs share one scratch area, since their operations never overlap. */
  tools(scalar: ScalarType): ArenaTools {
    let dense = this.bindings.get(scalar);
    if (!dense) {
      dense = this.kernel.bind(this.heap.arena, scalar, HEAP_STATE_BYTES);
      this.bindings.set(scalar, dense);
    }
    return { heap: this.heap, dense };
  }

  /** The first address that is allocated. Below it lie the heap's state and the calling thread's scratch area. */
  private get floor(): number {
    return HEAP_STATE_BYTES + this.kernel.scratchBytes;
  }
}

/** Binds the heap and the kernel for one thread of a job. The calling thread reuses the bindings of its workspace. */
export function bindThread(
  { arena, scratch }: ArenaAccess,
  kernel: FrontKernel,
  scalar: ScalarType,
  thread: number,
): ArenaTools {
  if (scratch.length > 0) return { heap: new Heap(arena), dense: kernel.bind(arena, scalar, scratch[thread]) };
  const workspace = workspaceOfArena.get(arena);
  if (!workspace) throw new MultifrontError("PLUGIN", "The scheduler moved a job that had to stay on its thread.");
  return workspace.tools(scalar);
}
