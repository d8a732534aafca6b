// Collects what the pictures of one matrix show. An entry of its own, so that it loads no plotting library.
import { MultifrontError, type SparseMatrix, supernodalAnalyzer, type Tile } from "@multifront/core";
import type { AssemblyTree, OrderingProblem, SymbolicAnalyzer } from "@multifront/core/plugin";
import type { Pattern } from "./density.js";
import { factorPattern, matrixPattern } from "./patterns.js";
import { outlineTree, type TreeOutline } from "./tree-outline.js";

export type { Pattern, Tile, TreeOutline };

/** A task that a thread ran, as `TaskTrace.tasks()` gives it. Times are in milliseconds. */
export interface Task {
  readonly program: string;
  readonly name: string;
  readonly thread: number;
  readonly start: number;
  readonly duration: number;
}

/** One matrix and its factorization, as plain data that survives JSON and structured cloning. */
export interface Portrait {
  readonly matrix: Pattern;
  readonly factor: Pattern;
  readonly tree: TreeOutline;
  readonly tasks: readonly Task[];
  readonly tiles: readonly Tile[];
}

const RESOLUTION = 160;
const MOST_FRONTS = 1500;

/**
 * Watches an analysis through its analyzer plugin.
 *
 * ```ts
 * const recorder = new PortraitRecorder();
 * const trace = new TaskTrace();
 * await solve(A, b, { analyzer: recorder.analyzer, scheduler: parallel({ trace }) });
 * const portrait = recorder.portrait(A, { tasks: trace.tasks() });
 * ```
 */
export class PortraitRecorder {
  /** Not portable, so it runs on the caller's thread, where its tree can be kept. */
  readonly analyzer: SymbolicAnalyzer;
  #latest: { problem: OrderingProblem; tree: AssemblyTree } | undefined;

  constructor(inner: SymbolicAnalyzer = supernodalAnalyzer()) {
    this.analyzer = {
      ...inner,
      analyze: (problem, order, context) => {
        const tree = inner.analyze(problem, order, context);
        // Copies, since the solver owns what it is handed.
        const [ownOrder, start, parent, size] = [tree.order, tree.start, tree.parent, tree.size].map((list) =>
          Int32Array.from(list),
        );
        this.#latest = { problem, tree: { order: ownOrder, start, parent, size } };
        return tree;
      },
    };
  }

  /** The portrait of the latest analysis, which must be that of `matrix`. */
  portrait(
    matrix: SparseMatrix,
    { tasks = [], tiles = [] }: Partial<Pick<Portrait, "tasks" | "tiles">> = {},
  ): Portrait {
    if (this.#latest === undefined) {
      throw new MultifrontError(
        "INVALID_INPUT",
        "Nothing was recorded. Analyse the matrix with recorder.analyzer first.",
      );
    }
    const { problem, tree } = this.#latest;
    return {
      matrix: matrixPattern(matrix, RESOLUTION),
      factor: factorPattern(problem, tree, RESOLUTION),
      tree: outlineTree(problem, tree, MOST_FRONTS),
      tasks,
      tiles,
    };
  }
}
