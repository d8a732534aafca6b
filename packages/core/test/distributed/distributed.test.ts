import fc from "fast-check";
import { expect, test, vi } from "vitest";
import { pack, unpack } from "../../src/distributed/bytes.js";
import { IdleNotices } from "../../src/distributed/idle-notices.js";
import { Loads } from "../../src/distributed/loads.js";
import { Mapping } from "../../src/distributed/mapping.js";
import { Messenger } from "../../src/distributed/messenger.js";
import { NodeTree } from "../../src/distributed/node-tree.js";
import { enterShare, positionsOf, runsOf, shareOf } from "../../src/distributed/pivot-shares.js";
import { cscOf, SparseMatrix } from "../../src/matrix/sparse-matrix.js";
import { BlockLayout } from "../../src/memory/block-layout.js";
import { buildPlan } from "../../src/plan/plan.js";
import { matrixGraph } from "../../src/symbolic/matrix-graph.js";
import { supernodalAnalyzer } from "../../src/symbolic/supernodal-analyzer.js";

const range = (from, to) => Array.from({ length: to - from }, (_, k) => from + k);

/** A messenger with an item of two pieces for each of ranks 1 to 3. `capacity` is how many more each will take. */
function loadedMessenger(capacity) {
  const sent = [];
  const send = (to) => capacity[to] > 0 && capacity[to]-- > 0 && sent.push(to) > 0;
  const messenger = new Messenger({
    rank: 0,
    size: 4,
    messageBytes: 64,
    send,
    receive: () => null,
    flushed: () => true,
  });
  for (const to of [1, 2, 3])
    messenger.sendItem(to, 0, 0, { length: 64, read: (from, end) => new Uint8Array(end - from) });
  return { messenger, sent, move: () => messenger.move(() => {}) };
}

test("an idle rank is served first, and a busy one holds up no other", () => {
  const capacity = [0, 0, 9, 9];
  const { messenger, sent, move } = loadedMessenger(capacity);
  messenger.markIdle(3);
  move();
  expect(sent).toEqual([3, 3, 2, 2]);
  expect(messenger.flushed).toBe(false);
  capacity[1] = 9;
  move();
  expect(messenger.flushed).toBe(true);
});

test("a rank holds its tasks back only while it owes an idle one, and messages move", ({ onTestFinished }) => {
  const clock = vi.spyOn(performance, "now").mockReturnValue(0);
  onTestFinished(() => clock.mockRestore());
  const capacity = [0, 0, 0, 0];
  const { messenger, move } = loadedMessenger(capacity);
  const idleNotices = new IdleNotices(messenger, () => []);
  expect(idleNotices.mustSendFirst({ active: true })).toBe(false);
  messenger.markIdle(2);
  expect(idleNotices.mustSendFirst({ active: false })).toBe(true);
  clock.mockReturnValue(100);
  expect([idleNotices.mustSendFirst({ active: false }), idleNotices.mustSendFirst({ active: true })]).toEqual([
    false,
    true,
  ]);
  capacity[2] = 9;
  move();
  expect(idleNotices.mustSendFirst({ active: true })).toBe(false);
});

test("the shares of all ranks add up to the pivots", () => {
  const pivot = fc.record({ owner: fc.nat(2), swap: fc.nat(1), re: fc.integer(), im: fc.integer() });
  const property = fc.property(fc.array(pivot), fc.constantFrom(1, 2), (list, lanes) => {
    const pivotsOf = (holds) => ({
      rows: Int32Array.from(list, ({ owner, swap }, k) => (holds(owner) ? k + swap : -1)),
      values: Float64Array.from(
        list.flatMap(({ owner, re, im }) => (holds(owner) ? [re, lanes > 1 ? im : 0] : [0, 0])),
      ),
    });
    const [own, other] = [0, 1].map((rank) => pivotsOf((owner) => owner === rank));
    enterShare(own, unpack(pack(shareOf(other, runsOf(other, "present"), lanes))), lanes);
    expect(own).toEqual(pivotsOf((owner) => owner < 2));
    expect([...positionsOf(runsOf(own, "missing"))]).toEqual(range(0, list.length).filter((k) => list[k].owner === 2));
  });
  fc.assert(property, { seed: 1 });
});

test.each([2, 3, 4, 7])("none of %i ranks gets a whole large front, however busy the others are", (ranks) => {
  // Dense pieces that allGather only in the last variable: about one for each rank, below a root that is not worth sharing.
  const [size, n] = [48, 48 * ranks + 1];
  const pairs = range(0, n).flatMap((col) =>
    [...range(col, Math.min(n - 1, col - (col % size) + size)), n - 1].map((row) => [row, col]),
  );
  const [rows, cols] = [0, 1].map((side) => pairs.map((pair) => pair[side]));
  const matrix = cscOf(
    SparseMatrix.fromTriplets({ shape: [n, n], rows, cols, values: rows.map(() => 1), symmetry: "symmetric" }),
  );
  const order = Int32Array.from(range(0, n));
  const fronts = supernodalAnalyzer().analyze(matrixGraph(matrix, null), order, { symmetric: true });
  const plan = buildPlan(matrix, fronts, null, { blockSize: 4, taskFlops: 0 });
  const tree = new NodeTree(plan, new BlockLayout("cholesky", "f64"));
  const mapping = new Mapping(tree, 0, ranks, Number.POSITIVE_INFINITY);
  const pieces = range(0, tree.count).filter((node) => tree.firstBlock[node + 1] - tree.firstBlock[node] >= size / 4);
  expect(pieces).toHaveLength(ranks);
  for (const node of pieces) {
    const loads = new Loads(mapping, Number.POSITIVE_INFINITY, { recordsStay: true });
    loads.given.fill(1e15)[mapping.master[node]] = 0;
    expect(mapping.shared[node]).toBe(1);
    const held = new Array(ranks).fill(0);
    for (const [k, rank] of loads.choose(node).entries()) held[rank] += tree.blockBytes[tree.firstBlock[node] + k];
    expect(Math.max(...held)).toBeLessThanOrEqual(0.75 * tree.frontBytes[node]);
  }
});
