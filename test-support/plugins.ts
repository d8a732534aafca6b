import type { FrontKernel, Job, Ordering, Scheduler, Storage } from "@multifront/core/plugin";
import { amd, MultifrontError, wasmKernels } from "multifront";
import type { Random } from "./random.js";

/** A storage as a third party might write it. It counts its calls, and fails those named in `failing`. */
export function mapStorage(inCore: boolean) {
  const counts = { open: 0, write: 0, read: 0, dispose: 0, unannounced: 0 };
  const failing = new Set<"write" | "read">();
  const count = (call: "write" | "read"): number => {
    if (failing.has(call)) throw new MultifrontError("STORAGE", `The ${call} failed.`);
    return ++counts[call];
  };
  const storage: Storage = {
    name: "map",
    interfaceVersion: 1,
    inCore,
    open() {
      counts.open++;
      const blocks = new Map<number, Uint8Array>();
      let announced: number[] = [];
      return {
        write(bytes) {
          const ticket = 2 ** 40 + count("write");
          blocks.set(ticket, bytes.slice());
          return ticket;
        },
        read(ticket, into) {
          count("read");
          if (announced.pop() !== ticket) counts.unannounced++;
          const block = blocks.get(ticket);
          if (block?.length !== into.length) throw new Error(`Ticket ${ticket} is stale, or read at a wrong length.`);
          into.set(block);
        },
        announce(tickets) {
          announced = [...tickets].reverse();
        },
        clear: () => blocks.clear(),
        dispose() {
          counts.dispose++;
          blocks.clear();
        },
      };
    },
  };
  return { storage, counts, failing };
}

/**
 * Runs tasks in a random order that the graph allows, dealt among `workers` pretended threads. `run` pauses after
 * every task, so that overlapping calls really interleave.
 */
export function shuffledScheduler(random: Random, workers = 0): Scheduler {
  function* execute({ program, input, plugins, tasks, signal, onProgress, ...job }: Job): Generator<void, unknown> {
    const threads = Array.from({ length: Math.max(1, job.workers) }, (_, k) => program.start(input, plugins, k));
    const waits = new Int32Array(tasks.size);
    for (const task of tasks.successors) waits[task]++;
    const ready = [...waits.keys()].filter((task) => waits[task] === 0);
    let [result, done]: [unknown, number] = [undefined, 0];
    while (ready.length > 0) {
      if (signal?.aborted) throw new MultifrontError("ABORTED", "Aborted.", { cause: signal.reason });
      const [task] = ready.splice(random.integer(0, ready.length - 1), 1);
      const value = random.pick(threads)(task);
      if (task === tasks.size - 1) result = value;
      for (const next of tasks.successors.subarray(tasks.start[task], tasks.start[task + 1])) {
        if (--waits[next] === 0) ready.push(next);
      }
      done += tasks.cost[task];
      onProgress?.(done);
      yield;
    }
    return result;
  }
  return {
    name: "shuffled",
    interfaceVersion: 1,
    workersFor: () => workers,
    async run(job) {
      for (const steps = execute(job); ; await null) {
        const step = steps.next();
        if (step.done) return step.value;
      }
    },
    runSync(job) {
      for (const steps = execute(job); ; ) {
        const step = steps.next();
        if (step.done) return step.value;
      }
    },
  };
}

/** A kernel with a pool of arenas to itself, and the list of those that it has made. */
export function watchedKernel(base: FrontKernel = wasmKernels()) {
  const arenas: ReturnType<FrontKernel["createArena"]>[] = [];
  const kernel: FrontKernel = {
    ...base,
    createArena: (pages, shared) => arenas[arenas.push(base.createArena(pages, shared)) - 1],
  };
  return { kernel, arenas };
}

/** AMD, counting its calls. */
export function watchedOrdering() {
  const counts = { order: 0 };
  const ordering: Ordering = {
    name: "watched",
    interfaceVersion: 1,
    order(problem) {
      counts.order++;
      return amd().order(problem);
    },
  };
  return { ordering, counts };
}
