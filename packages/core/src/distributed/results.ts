import { type FactorInput, type FactorState, totalCounts } from "../factor/factor-state.js";
import type { FactorOutcome } from "../factor/outcome.js";
import type { Split } from "../matrix/vector.js";
import type { BlockLayout } from "../memory/block-layout.js";
import type { Steps } from "../run/steps.js";
import { zeros } from "../solve/split-vectors.js";
import { concatenate, NO_BYTES, pack, unpack, viewAs } from "./bytes.js";
import type { Exports } from "./exports.js";
import { enterShare, runsOf, shareOf } from "./pivot-shares.js";
import type { RankRoles, Team } from "./team.js";

interface Merged {
  /** With the counts, pivots and null pivots of all ranks. */
  readonly state: FactorState;
  readonly byRank: { readonly factorBytes: number[]; readonly memoryBytes: number[] };
  /** The runs of positions that this rank eliminated. The first working rank also has those that nobody did. */
  readonly ownRuns: Int32Array;
}

/**
 * Gives every rank what `info`, the determinant and the inertia are read from, so that reading them needs no other.
 * `own` is the outcome of this rank's `state` alone.
 */
export function* mergeStates(
  team: Team,
  { firstWorker }: RankRoles,
  state: FactorState,
  own: FactorOutcome,
): Steps<Merged> {
  const { pivots } = state;
  const { lanes } = own.blocks.layout;
  const runs = runsOf(pivots, "present");
  const figures = Float64Array.of(own.delayedPivots, own.factorBytes, Math.ceil(own.memoryBytes));
  const packed = pack([totalCounts(state), figures, own.nullRows, own.nullColumns, ...shareOf(pivots, runs, lanes)]);

  const counts: Uint8Array[] = [];
  const delays = new Int32Array(1);
  const byRank: Merged["byRank"] = { factorBytes: [], memoryBytes: [] };
  for (const [rank, bytes] of (yield* team.gather("collecting pivots", packed)).entries()) {
    const [theirCounts, theirFigures, nullRows, nullColumns, ...share] = unpack(bytes);
    const [delayed, factorBytes, memoryBytes] = viewAs(Float64Array, theirFigures);
    counts.push(theirCounts);
    delays[0] += delayed;
    byRank.factorBytes.push(factorBytes);
    byRank.memoryBytes.push(memoryBytes);
    if (rank !== team.rank) enterShare(pivots, share, lanes);
    for (const position of viewAs(Int32Array, nullRows)) state.nullRows[position] = 1;
    for (const position of viewAs(Int32Array, nullColumns)) state.nullColumns[position] = 1;
  }
  const unpivoted = team.rank === firstWorker ? runsOf(pivots, "missing") : [];
  return {
    state: { ...state, counts: viewAs(Float64Array, concatenate(counts)), delays },
    byRank,
    ownRuns: Int32Array.from([...runs, ...unpivoted]),
  };
}

/** The rows of the Schur complement from the first of `rows` up to the second. */
interface SchurRows {
  readonly rows: readonly [number, number];
  readonly schur: Split;
}

/** Passes the blocks of the Schur front round, one at a time. Each rank keeps its `rows`, unscaled: all, or its share. */
export function* gatherSchur(
  team: Team,
  { firstWorker, gathersSchur }: RankRoles,
  input: FactorInput,
  layout: BlockLayout,
  owner: Int32Array,
  exports: Exports,
): Steps<SchurRows> {
  const { schurSize: size, blocks, fronts } = input.plan;
  const workers = team.size - firstWorker;
  const firstRow = (rank: number): number => Math.floor((size * Math.max(0, rank - firstWorker)) / workers);
  const [low, high] = gathersSchur ? [0, size] : [firstRow(team.rank), firstRow(team.rank + 1)];
  const kept: SchurRows = { rows: [low, high], schur: zeros((high - low) * size, layout.lanes === 2) };
  for (let block = blocks.firstBorder[fronts.schur]; size > 0 && block < blocks.count; block++) {
    const payload = owner[block] === team.rank ? exports.contribution(block) : null;
    const all = yield* team.gather("collecting a Schur complement", payload?.read(0, payload.length) ?? NO_BYTES);
    enterSchurBlock(kept, input, layout, block, all[owner[block]]);
  }
  return kept;
}

/** A block holds its columns from the diagonal down, and for LU then its rows from the diagonal on. */
function enterSchurBlock(
  { rows: [low, high], schur }: SchurRows,
  { plan, matrix, scaling }: FactorInput,
  { lanes, parts, scalarBytes }: BlockLayout,
  block: number,
  bytes: Uint8Array,
): void {
  const { schurSize: size, blocks } = plan;
  const numbers = scalarBytes === 8 * lanes ? viewAs(Float64Array, bytes) : viewAs(Float32Array, bytes);
  const rowScale = scaling.rows.subarray(plan.size - size);
  const columnScale = scaling.columns.subarray(plan.size - size);
  const hermitian = matrix.symmetry === "hermitian";
  const entry = (at: number, lane: number, row: number, column: number): number =>
    lane < lanes ? numbers[at + lane] / rowScale[row] / columnScale[column] : 0;
  const put = (row: number, column: number, re: number, im: number): void => {
    if (row < low || row >= high) return;
    schur.re[(row - low) * size + column] = re;
    if (schur.im) schur.im[(row - low) * size + column] = im;
  };
  const offset = blocks.offset[block];
  const toUpper = (size - offset) * blocks.width[block] * lanes;
  for (let j = offset; j < offset + blocks.width[block]; j++) {
    for (let i = j, at = (j - offset) * (size - offset + 1) * lanes; i < size; i++, at += lanes) {
      const re = entry(at, 0, i, j);
      const im = i === j && hermitian ? 0 : entry(at, 1, i, j);
      put(i, j, re, im);
      if (i === j) continue;
      if (parts === 1) put(j, i, re, hermitian ? -im : im);
      else put(j, i, entry(at + toUpper, 0, j, i), entry(at + toUpper, 1, j, i));
    }
  }
}
