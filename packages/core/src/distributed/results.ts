import type { FactorBlocks } from "../factor/factor-blocks.js";
import {
  COUNT_FIELDS,
  type FactorInput,
  type FactorState,
  KEPT_BYTES,
  SAVED_BYTES,
  totalCount,
} from "../factor/factor-state.js";
import { collectPivots } from "../factor/pivots.js";
import type { Split } from "../matrix/vector.js";
import type { BlockLayout } from "../memory/block-layout.js";
import type { Steps } from "../run/steps.js";
import { zeros } from "../solve/split-vectors.js";
import type { Roles } from "./factorize.js";
import { pack, unpack, viewAs } from "./parcels.js";
import { enterShare, runsOf, shareOf } from "./pivot-shares.js";
import { NO_BYTES } from "./post.js";
import type { RankWork } from "./rank-work.js";
import type { Team } from "./team.js";

interface Merged {
  /** With the counts, pivots and null pivots of all ranks. */
  readonly state: FactorState;
  readonly shares: { readonly factorBytes: number[]; readonly memoryBytes: number[] };
  /** The runs of positions that this rank eliminated. The first working rank also has those that nobody did. */
  readonly unknowns: Int32Array;
}

function flagged(flags: Uint8Array): Int32Array {
  const positions: number[] = [];
  for (let k = flags.indexOf(1); k >= 0; k = flags.indexOf(1, k + 1)) positions.push(k);
  return Int32Array.from(positions);
}

/** Gives every rank what `info`, the determinant and the inertia are read from, so that reading them needs no other. */
export function* mergeStates(
  team: Team,
  roles: Roles,
  { state, matrix, discarded }: FactorInput,
  blocks: FactorBlocks,
  memoryBytes: number,
): Steps<Merged> {
  const { pivots } = state;
  const { layout } = blocks;
  if (discarded === "none") {
    const hermitian = matrix.symmetry === "hermitian";
    blocks.forEachRecord((views, record) => collectPivots(pivots, layout, hermitian, views, record, layout.parts));
  }
  const own = runsOf(pivots, false);
  const counts = Float64Array.from({ length: COUNT_FIELDS }, (_, field) => totalCount(state, field));
  const nulls = [state.nullRows, state.nullColumns].map(flagged);
  const figures = Float64Array.of(state.delays[0], memoryBytes);
  const mine = pack([counts, figures, ...nulls, ...shareOf(pivots, own, layout.lanes)]);

  const all = yield* team.gather("collecting pivots", mine);
  const merged = { ...state, counts: new Float64Array(COUNT_FIELDS * team.size), delays: new Int32Array(1) };
  const shares: Merged["shares"] = { factorBytes: [], memoryBytes: [] };
  for (const [rank, bytes] of all.entries()) {
    const parts = unpack(bytes);
    const [counts, [delays, memory]] = parts.slice(0, 2).map((part) => viewAs(Float64Array, part));
    const [nullRows, nullColumns] = parts.slice(2, 4).map((part) => viewAs(Int32Array, part));
    merged.counts.set(counts, rank * COUNT_FIELDS);
    merged.delays[0] += delays;
    shares.factorBytes.push(discarded === "none" ? counts[KEPT_BYTES] - counts[SAVED_BYTES] : 0);
    shares.memoryBytes.push(Math.ceil(memory));
    if (rank !== team.rank) enterShare(pivots, parts.slice(4), layout.lanes);
    for (const position of nullRows) state.nullRows[position] = 1;
    for (const position of nullColumns) state.nullColumns[position] = 1;
  }
  const left = team.rank === roles.first ? runsOf(pivots, true) : [];
  const unknowns = new Int32Array(own.length + left.length);
  unknowns.set(own);
  unknowns.set(left, own.length);
  return { state: merged, shares, unknowns };
}

/** Passes the blocks of the Schur front round, one at a time. Each rank keeps its `rows`, unscaled: all, or its share. */
export function* gatherSchur(
  team: Team,
  { first, gathersSchur }: Roles,
  { plan, matrix, scaling }: FactorInput,
  { lanes, parts, scalarBytes }: BlockLayout,
  owner: Int32Array,
  work: RankWork,
): Steps<{ rows: readonly [number, number]; schur: Split }> {
  const { schurSize: size, blocks, fronts } = plan;
  const border = (rank: number): number => Math.floor((size * Math.max(0, rank - first)) / (team.size - first));
  const [low, high] = gathersSchur ? [0, size] : [border(team.rank), border(team.rank + 1)];
  const schur = zeros((high - low) * size, lanes === 2);
  const rowScale = scaling.rows.subarray(plan.size - size);
  const columnScale = scaling.columns.subarray(plan.size - size);
  const hermitian = matrix.symmetry === "hermitian";
  const put = (row: number, column: number, re: number, im: number): void => {
    if (row < low || row >= high) return;
    schur.re[(row - low) * size + column] = re;
    if (schur.im) schur.im[(row - low) * size + column] = im;
  };
  for (let block = blocks.firstBorder[fronts.schur]; size > 0 && block < blocks.count; block++) {
    const freight = owner[block] === team.rank ? work.exports.contribution(block) : null;
    const all = yield* team.gather("collecting a Schur complement", freight?.read(0, freight.length) ?? NO_BYTES);
    const numbers =
      scalarBytes === 8 * lanes ? viewAs(Float64Array, all[owner[block]]) : viewAs(Float32Array, all[owner[block]]);
    const offset = blocks.offset[block];
    const toMirror = (size - offset) * blocks.width[block] * lanes;
    const entry = (at: number, lane: number, row: number, column: number): number =>
      lane < lanes ? numbers[at + lane] / rowScale[row] / columnScale[column] : 0;
    for (let j = offset; j < offset + blocks.width[block]; j++) {
      for (let i = j, at = (j - offset) * (size - offset + 1) * lanes; i < size; i++, at += lanes) {
        const re = entry(at, 0, i, j);
        const im = i === j && hermitian ? 0 : entry(at, 1, i, j);
        put(i, j, re, im);
        if (i === j) continue;
        if (parts === 1) put(j, i, re, hermitian ? -im : im);
        else put(j, i, entry(at + toMirror, 0, j, i), entry(at + toMirror, 1, j, i));
      }
    }
  }
  return { rows: [low, high], schur };
}
