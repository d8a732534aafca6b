// Node ends a worker at any instruction, when a call is cancelled and when the process exits. That must not happen
// while it holds a lock, nor inside an addon, whose failed calls into Node abort the process. So a worker and its owner
// share one word: twice the number of sections that the worker is in, plus CLOSED once it is to end.

const CLOSED = 1;
const SECTION = 2;
/** Names the word in a worker's environment data, where every copy of this module finds it from the worker's start. */
const KEY = "multifront.interlock";

/** This thread's word; null if nobody will end it. */
let own: Int32Array | null | undefined;
let inside = false;

/** The type is spelled out in the cast, which keeps the build from shortening Node's names. */
function nodeThreads() {
  const host = globalThis as {
    process?: {
      getBuiltinModule?(name: "node:worker_threads"): {
        getEnvironmentData(key: string): Int32Array | undefined;
        setEnvironmentData(key: string, value: Int32Array | undefined): void;
      };
    };
  };
  return host.process?.getBuiltinModule?.("node:worker_threads");
}

function enter(word: Int32Array): void {
  for (;;) {
    const seen = Atomics.load(word, 0);
    // The owner may have seen the word like this, so the thread sleeps until it is ended.
    if (seen === CLOSED) Atomics.wait(word, 0, CLOSED);
    else if (Atomics.compareExchange(word, 0, seen, seen + SECTION) === seen) return;
  }
}

/**
 * Runs `body`, during which a worker is not ended by cancelling or by the exit of the process. For code that holds a
 * lock in shared memory or calls a native addon. Both wait for it, so it should be short. Sections may nest.
 */
export function uninterrupted<T>(body: () => T): T {
  if (own === undefined) own = nodeThreads()?.getEnvironmentData(KEY) ?? null;
  if (own === null || inside) return body();
  enter(own);
  inside = true;
  try {
    return body();
  } finally {
    inside = false;
    Atomics.sub(own, 0, SECTION);
  }
}

/** Within `uninterrupted`, runs a wait during which the worker holds nothing, and may be ended after all. */
export function interruptible<T>(wait: () => T): T {
  if (!own || !inside) return wait();
  inside = false;
  Atomics.sub(own, 0, SECTION);
  try {
    return wait();
  } finally {
    enter(own);
    inside = true;
  }
}

/** For a scheduler that ends workers in Node: tells when one is outside its `uninterrupted` sections. */
export class Interlock {
  private readonly word = new Int32Array(new SharedArrayBuffer(4));

  /** Ties this to the worker that `startWorker` starts. */
  attach<T>(startWorker: () => T): T {
    const threads = nodeThreads();
    const outer = threads?.getEnvironmentData(KEY);
    threads?.setEnvironmentData(KEY, this.word);
    try {
      return startWorker();
    } finally {
      threads?.setEnvironmentData(KEY, outer);
    }
  }

  /** Keeps the worker from beginning another section, for good. Returns whether it is in none, and so may be ended. */
  close(): boolean {
    return Atomics.or(this.word, 0, CLOSED) < SECTION;
  }
}
