import { checkValue } from "../base/checks.js";
import { invalidInput } from "../base/errors.js";
import { describeValue, isArrayLike } from "../base/values.js";
import { type Graph, NONE, type OrderingProblem } from "./graph.js";

/** Orderings add degrees to their visit marks, and the sums must fit in 32-bit integers. */
const MOST_VARIABLES = 2 ** 29;
const MOST_WEIGHT = 2 ** 31 - 1;

/** The problem of the innermost `assumingValid`. That call is synchronous, so nothing can write to it meanwhile. */
let assumedValid: Graph | undefined;

/** Runs `body`, during which the checks let `problem` pass unread. The caller knows that it is valid, and stays so. */
export function assumingValid<T>(problem: OrderingProblem, body: () => T): T {
  const outer = assumedValid;
  assumedValid = problem;
  try {
    return body();
  } finally {
    assumedValid = outer;
  }
}

/**
 * Throws `INVALID_INPUT` unless every edge joins two vertices and is listed once from each end, and any weights are
 * positive and sum to less than 2³¹. An edge between two vertices from `halo` on may be listed from one end only.
 */
export function checkGraph(graph: Graph & { readonly weights?: Int32Array }, halo?: number): void {
  if (assumedValid && graph === assumedValid) return;
  checkStarts(graph);
  checkLists(graph);
  checkMirrors(graph, halo ?? graph.size);
  checkWeights(graph, MOST_WEIGHT);
}

/**
 * Throws `INVALID_INPUT` unless the graph passes `checkGraph`, its weights sum to at most 2²⁹, and `last` names
 * distinct vertices.
 */
export function checkOrderingProblem(problem: OrderingProblem): void {
  if (assumedValid && problem === assumedValid) return;
  checkGraph(problem);
  checkWeights(problem, MOST_VARIABLES);
  const { size, last, flopWeight } = problem;
  if (flopWeight !== undefined) checkValue(flopWeight, { min: 0 }, "flopWeight");
  if (!last) return;
  if (!isArrayLike(last)) throw invalidInput(`last must be an array of vertices, but is ${describeValue(last)}.`);
  const named = new Uint8Array(size);
  for (let k = 0; k < last.length; k++) {
    const v = last[k];
    checkValue(v, { min: 0, max: size - 1, integer: !Number.isInteger(v) }, `last[${k}]`);
    if (named[v]++ > 0) throw invalidInput(`last[${k}] lists the vertex ${v} a second time.`);
  }
}

function invalid(reason: string): Error {
  return invalidInput(`The graph is invalid: ${reason}.`);
}

function checkStarts(graph: Graph): void {
  if (!isArrayLike(graph?.start) || !isArrayLike(graph.neighbours)) {
    throw invalid("it must be { size, start, neighbours }, with two Int32Arrays");
  }
  const { size, start, neighbours } = graph;
  if (!Number.isInteger(size) || size < 0) throw invalid(`its size is ${describeValue(size)}, which is not a count`);
  if (start.length <= size || start[0] !== 0) {
    throw invalid(`its size is ${size}, so start needs ${size + 1} entries, beginning with 0`);
  }
  for (let v = 0; v < size; v++) {
    const end = start[v + 1];
    if (!(Number.isInteger(end) && end >= start[v] && end <= neighbours.length)) {
      throw invalid(`start[${v + 1}] must lie between start[${v}] and the length of neighbours`);
    }
  }
}

function checkLists({ size, start, neighbours }: Graph): void {
  const listedBy = new Int32Array(size).fill(NONE);
  for (let v = 0; v < size; v++) {
    for (let k = start[v], end = start[v + 1]; k < end; k++) {
      const u = neighbours[k];
      if (!(Number.isInteger(u) && u >= 0 && u < size) || u === v) {
        throw invalid(
          `vertex ${v} lists ${describeValue(u)}, but neighbours must be other vertices, from 0 to ${size - 1}`,
        );
      }
      if (listedBy[u] === v) {
        throw invalid(`vertex ${v} lists ${u} twice, but the edge from ${v} to ${u} must be listed once from each end`);
      }
      listedBy[u] = v;
    }
  }
}

/** Compares the graph with its transpose. That is laid out by `start` too, which fits unless a mirror is missing. */
function checkMirrors({ size, start, neighbours }: Graph, halo: number): void {
  const transposed = new Int32Array(start[size]);
  const count = new Int32Array(size);
  for (let v = 0; v < size; v++) {
    for (let k = start[v], end = start[v + 1]; k < end; k++) {
      const u = neighbours[k];
      if (u >= halo && v >= halo) continue;
      const slot = start[u] + count[u]++;
      if (slot === start[u + 1]) {
        throw invalid(
          `vertex ${u} is listed more often than it has neighbours, so an edge is listed from one end only`,
        );
      }
      transposed[slot] = v;
    }
  }
  const listed = new Int32Array(size).fill(NONE);
  for (let v = 0; v < size; v++) {
    for (let k = start[v], end = k + count[v]; k < end; k++) listed[transposed[k]] = v;
    for (let k = start[v], end = start[v + 1]; k < end; k++) {
      const u = neighbours[k];
      if (listed[u] !== v && (u < halo || v < halo)) {
        throw invalid(`the edge from ${v} to ${u} is listed from one end only; list each from both`);
      }
    }
  }
}

function checkWeights({ size, weights }: OrderingProblem, most: number): void {
  if (!weights) return;
  let total = 0;
  for (let v = 0; v < size; v++) {
    const weight = weights[v];
    if (!(Number.isInteger(weight) && weight >= 1)) {
      const name = `The graph is invalid where vertex ${v} weighs ${describeValue(weight)}: weights[${v}]`;
      checkValue(weight, { min: 1, integer: weight >= 1 }, name);
    }
    total += weight;
  }
  checkValue(total, { min: 0, max: most }, "The sum of the weights");
}
