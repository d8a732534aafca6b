// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { NONE, type OrderingProblem } from "../plugins/graph.js";
import type { FactorColumns } from "./factor-columns.js";

/** A forest of fronts in which parents follow their children. */
export interface FrontForest {
  readonly parent: Int32Array;
  /** How many variables each front eliminates. */
  readonly pivots: Int32Array;
  /** The order of each front in variables, pivots included. */
  readonly size: Int32Array;
  /** The front that holds the vertices of `problem.last` and no others, or NONE. It is the highest-numbered one. */
  readonly lastFront: number;
}

/**
 * Groups the columns into maximal supernodes: paths of the tree along which each column has exactly the rows that
 * its child has below the diagonal. `frontOf` is the supernode of each column. Takes over the spare arrays of `columns`.
 */
export function findSupernodes(
  problem: OrderingProblem,
  columns: FactorColumns,
): { forest: FrontForest; frontOf: Int32Array } {
  const [frontOf, joinedChild] = columns.spare;
  const hasLast = problem.last !== undefined && problem.last.length > 0;
  joinedChild.fill(NONE);
  if (problem.last) for (const vertex of problem.last) joinedChild[columns.position[vertex]] = IN_LAST;
  const ordinary = joinChildren(problem, columns, joinedChild, frontOf);
  const count = hasLast ? ordinary + 1 : ordinary;
  const forest = {
    parent: new Int32Array(count).fill(NONE),
    pivots: new Int32Array(count),
    size: new Int32Array(count),
    lastFront: hasLast ? ordinary : NONE,
  };
  describeSupernodes(problem, columns, joinedChild, frontOf, forest);
  return { forest, frontOf };
}

/** Stands in `joinedChild` for the columns of `problem.last`, which no other column may join. */
const IN_LAST = -2;

/**
 * Sets `joinedChild[column]` to the one child that shares its supernode, if any. Numbers the supernodes at their top
 * columns, in `frontOf`, and returns how many there are.
 */
function joinChildren(
  { weights }: OrderingProblem,
  { order, parent, counts }: FactorColumns,
  joinedChild: Int32Array,
  frontOf: Int32Array,
): number {
  let count = 0;
  for (let column = 0; column < parent.length; column++) {
    if (joinedChild[column] === IN_LAST) continue;
    const above = parent[column];
    const rowsBelow = counts[column] - (weights === undefined ? 1 : weights[order[column]]);
    if (above !== NONE && joinedChild[above] === NONE && counts[above] === rowsBelow) joinedChild[above] = column;
    else frontOf[column] = count++;
  }
  return count;
}

function describeSupernodes(
  { weights }: OrderingProblem,
  { order, parent, counts }: FactorColumns,
  joinedChild: Int32Array,
  frontOf: Int32Array,
  forest: FrontForest,
): void {
  const { pivots, size, lastFront } = forest;
  for (let column = parent.length - 1; column >= 0; column--) {
    const above = parent[column];
    if (joinedChild[column] === IN_LAST) frontOf[column] = lastFront;
    else if (above !== NONE && joinedChild[above] === column) frontOf[column] = frontOf[above];
    else if (above !== NONE) forest.parent[frontOf[column]] = frontOf[above];
    const front = frontOf[column];
    pivots[front] += weights === undefined ? 1 : weights[order[column]];
    // The lowest column comes last, and has all the rows.
    size[front] = front === lastFront ? pivots[front] : counts[column];
  }
}
