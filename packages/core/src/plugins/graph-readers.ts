import { sendableArray } from "../base/shared-arrays.js";
import { assumingValid, checkOrderingProblem } from "./check-problem.js";
import type { OrderingProblem } from "./graph.js";

type Method<Rest extends unknown[], Result> = (problem: OrderingProblem, ...rest: Rest) => Result;

/**
 * The unchecked body of each method that `graphReader` made. The key is the method and not its plugin, so that a copy
 * of a plugin with one method replaced is not trusted.
 */
const bodies = new WeakMap<object, unknown>();

/**
 * Makes a method of a plugin, such as `order`, from a function that writes to none of its arguments. A user who calls
 * the method has the problem checked, and then the other arguments by `checkRest`. Core, whose problems are valid,
 * skips both, and passes its own graph where any other method gets a copy.
 */
export function graphReader<Rest extends unknown[], Result>(
  body: Method<Rest, Result>,
  checkRest?: NoInfer<Method<Rest, void>>,
): Method<Rest, Result> {
  const method: Method<Rest, Result> = (given, ...rest) => {
    checkOrderingProblem(given);
    const arrays = [given.start, given.neighbours, given.weights, given.last];
    const problem = arrays.every((array) => !array || array instanceof Int32Array) ? given : copyOfProblem(given);
    checkRest?.(problem, ...rest);
    return assumingValid(problem, () => body(problem, ...rest));
  };
  bodies.set(method, body);
  return method;
}

/** `graphReader` for a method that reads no edges, so that a user may leave out `start` and `neighbours`. */
export function vertexReader<Result>(body: Method<[], Result>): Method<[], Result> {
  const checked = graphReader(body);
  const method: Method<[], Result> = (given) => {
    const edgeless = Number.isInteger(given?.size) && given.size >= 0 && !given.start && !given.neighbours;
    return checked(
      edgeless ? { ...given, start: new Int32Array(given.size + 1), neighbours: new Int32Array(0) } : given,
    );
  };
  bodies.set(method, body);
  return method;
}

export function isGraphReader(method: object): boolean {
  return bodies.has(method);
}

/** Calls a method of `plugin` with a valid problem, which is unchanged afterwards whatever the method does. */
export function callWithProblem<Rest extends unknown[], Result>(
  plugin: object,
  method: Method<Rest, Result>,
  problem: OrderingProblem,
  ...rest: Rest
): Result {
  const body = bodies.get(method) as Method<Rest, Result> | undefined;
  if (body) return assumingValid(problem, () => body(problem, ...rest));
  return method.call(plugin, copyOfProblem(problem), ...rest);
}

function copyOf(array: Int32Array): Int32Array {
  const copy = sendableArray(Int32Array, array.length);
  copy.set(array);
  return copy;
}

function copyOfProblem(problem: OrderingProblem): OrderingProblem {
  const { size, start, neighbours, weights, last } = problem;
  return {
    ...problem,
    size,
    start: copyOf(start),
    neighbours: copyOf(neighbours),
    ...(weights && { weights: copyOf(weights) }),
    ...(last && { last: copyOf(last) }),
  };
}
