import { natural, supernodalAnalyzer } from "@multifront/core";
import { sharedArray } from "@multifront/core/plugin";
import { sequential } from "@multifront/scheduler-sequential";
import { inCore } from "@multifront/storage-memory";
import { analyzerSuite, orderingSuite, schedulerSuite, storageSuite } from "@multifront/testkit";
import { describe, test } from "vitest";
import { expectCaught, runAll } from "./faults.js";

describe("the ordering suite", () => {
  const { order } = natural();
  const suiteOf = (changes, options) => orderingSuite({ ...natural(), ...changes }, options);
  let calls = 0;
  const kept = new Int32Array(1000);
  const reusing = (problem) => {
    kept.set(order(problem).reverse());
    return kept.subarray(0, problem.size);
  };

  const sorting = (problem) => {
    const result = order(problem);
    problem.neighbours.sort();
    return result;
  };

  /** Task 0 writes the order backward, and task 1 turns it round. */
  const inTwoTasks = (successors, allocate) => ({
    plan: (problem) => ({
      state: { problem, result: allocate(problem.size) },
      tasks: {
        size: 2,
        start: Int32Array.of(0, successors.length, successors.length),
        successors: Int32Array.from(successors),
        cost: Float64Array.of(1, 1),
      },
    }),
    start: (state) => (task) =>
      task === 0 ? state.result.set(order(state.problem).reverse()) : state.result.reverse(),
    finish: ({ result }) => result,
  });
  const shared = (size) => sharedArray(Int32Array, size);

  test("passes sound tasks", () => runAll(suiteOf({ tasks: inTwoTasks([1], shared) })));

  test.each([
    ["comes from the future", { interfaceVersion: 99 }, /interfaceVersion/],
    ["repeats a vertex", { order: (problem) => order(problem).fill(0, 0, 2) }, /no permutation/],
    ["returns a plain array", { order: (problem) => [...order(problem)] }, /Int32Array/],
    ["ignores `last`", { order: ({ size }) => order({ size }) }, /end with `last`/],
    ["varies", { order: (problem) => (calls++ % 3 ? order(problem) : order(problem).reverse()) }, /another order/],
    ["reuses its result", { order: reusing }, /already returned/],
    ["sorts its input", { order: sorting }, /changed the problem/],
    ["forgets a dependency", { tasks: inTwoTasks([], shared) }, /tasks gave another order/],
    ["writes unshared memory", { tasks: inTwoTasks([1], (size) => new Int32Array(size)) }, /tasks gave another/],
    ["has a task wait for itself", { tasks: inTwoTasks([0], shared) }, /higher task/],
  ])("fails an ordering that %s", (_, changes, message) => expectCaught(suiteOf(changes), message));

  test("fails an ordering with too much fill", () => expectCaught(suiteOf({}, { fillBound: 0.9 }), /entries/, /most/));
});

describe("the analyzer suite", () => {
  const exact = supernodalAnalyzer({ amalgamation: false });
  const suiteOf = (analyze) => analyzerSuite({ ...exact, analyze });
  const altering = (alter) => (problem, order, context) => {
    const tree = exact.analyze(problem, order, context);
    return { ...tree, ...alter(tree) };
  };
  const lacking = (key) => (problem, order, context) => exact.analyze({ ...problem, [key]: undefined }, order, context);
  const reversing = (problem, order, context) => exact.analyze(problem, order.reverse(), context);
  const grandparents = ({ parent }) => ({ parent: parent.map((front) => Math.max(front, parent[front] ?? -1)) });

  test.each([
    ["understates sizes", altering(({ size }) => ({ size: size.map((n) => n - 1) })), /size is given/, /chains/],
    ["cuts the tree", altering(({ parent }) => ({ parent: parent.fill(-1) })), /root 0 has a contribution/, /chains/],
    ["skips parents", altering(grandparents), /postorder|already eliminated/, /chains/],
    ["points parents down", altering(({ parent }) => ({ parent: parent.fill(0) })), /postorder/, /chains/],
    ["ignores weights", lacking("weights"), /size is given/, /weighted/],
    ["ignores `last`", lacking("last"), /`last`/, /last/],
    ["adds fill", reversing, /adds fill/, /meshes/],
  ])("fails an analyzer that %s", (_, analyze, message, only) => expectCaught(suiteOf(analyze), message, only));

  test("fails merged fronts when asked for exact ones", () =>
    expectCaught(analyzerSuite(supernodalAnalyzer(), { exact: true }), /stores zeros/, /chains/));
});

describe("the scheduler suite", () => {
  const { run } = sequential();
  const wrapping = (wrap) => (job) => {
    const start = (...args) => wrap(job.program.start(...args), job);
    return run({ ...job, program: { ...job.program, start } });
  };
  const swallowing = (runTask) => (task) => {
    try {
      return runTask(task);
    } catch {}
  };
  const lingering = (job) =>
    run(job).catch((error) => {
      setTimeout(() => job.program.start(job.input, [], 1)(11), 0);
      throw error;
    });
  const asThread1 = (job) =>
    run({ ...job, program: { start: (input, plugins) => job.program.start(input, plugins, 1) } });

  test.each([
    ["counts down", wrapping((go, job) => (task) => go(job.tasks.size - 1 - task)), /started before/, /simultaneous/],
    ["repeats tasks", wrapping((go) => (task) => go(task) && go(task)), /ran 2 times/, /every task/],
    ["skips a task", wrapping((go) => (task) => task === 7 || go(task)), /how often/, /every task/],
    ["loses the result", (job) => run(job).then(() => {}), /result/],
    ["swallows errors", wrapping(swallowing), /had to fail/],
    ["wraps errors", (job) => run(job).catch((cause) => Promise.reject(new Error("", { cause }))), /another error/],
    ["goes on after failing", lingering, /after the job had settled/, /fails only/],
    ["ignores the signal", (job) => run({ ...job, signal: undefined }), /had to fail/],
    ["reports no progress", (job) => run({ ...job, onProgress: undefined }), /last progress/],
    ["misnumbers its thread", asThread1, /thread other than 0/],
  ])("fails a scheduler that %s", (_, broken, message, only = /./) =>
    expectCaught(schedulerSuite({ name: "broken", interfaceVersion: 1, run: broken }), message, only),
  );

  test("holds runSync to the same contract", () =>
    expectCaught(schedulerSuite({ ...sequential(), runSync: () => {} }), /start was called 0 times/, /^runSync/));
});

describe("the storage suite", () => {
  const suiteOf = (changes, attach = inCore().attach) => {
    const open = () => {
      const store = inCore().open();
      const methods = ["write", "read", "clear", "dispose"].map((key) => [key, store[key].bind(store)]);
      return { ...Object.fromEntries(methods), ...changes(store, []) };
    };
    return storageSuite({ ...inCore(), open, attach });
  };
  const keeping = (keep) => (_, blocks) => ({
    write: (bytes) => blocks.push(keep(bytes)) - 1,
    read: (ticket, into) => into.set(blocks[ticket].subarray(0, into.length)),
  });
  const everyones = inCore().open();
  const sharing = () => ({
    write: (bytes) => everyones.write(bytes),
    read: (ticket, into) => everyones.read(ticket, into),
    clear: () => everyones.clear(),
  });

  test.each([
    ["keeps views", keeping((bytes) => bytes), /block \d+ of/],
    ["ignores offsets", keeping((bytes) => new Uint8Array(bytes.buffer).slice()), /block \d+ of/],
    ["throws untyped errors", keeping((bytes) => bytes.slice()), /coded STORAGE/, /never gave/],
    ["gives fractional tickets", (store) => ({ write: (bytes) => store.write(bytes) + 0.5 }), /safe integer/],
    ["dies on clear", (store) => ({ clear: () => store.dispose() }), /disposed/, /clear/],
    ["shares one store", sharing, /no block/, /apart/],
    ["cannot dispose twice", (store) => ({ dispose: () => [store.write(new Uint8Array(1)), store.dispose()] }), /disp/],
    ["forgets on flush", (store) => ({ flush: () => store.clear() }), /no block/, /flushed/],
    ["cannot get ready", () => ({ ready: () => Promise.reject(new Error("not ready")) }), /not ready/],
    ["has a handle that cannot be cloned", () => ({ share: () => () => {} }), /cloned/, /shares/],
  ])("fails a storage that %s", (_, changes, message, only = /./) => expectCaught(suiteOf(changes), message, only));

  test.each([
    ["is missing", null, /has no attach/],
    ["gives a store of its own", () => inCore().open(), /two blocks got|no block/],
    ["copies the chunks", (handle) => inCore().attach({ ...handle, chunks: [new Uint8Array(2 ** 22)] }), /no block/],
  ])("fails a storage whose attach %s", (_, attach, message) => {
    const changes = (store) => ({ share: (bytes) => store.share(bytes) });
    return expectCaught(suiteOf(changes, attach), message, /shares/);
  });
});
