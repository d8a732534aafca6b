// Node ends a worker at any instruction, when a call is cancelled and when the process exits. That must not happen
// while it holds a lock, nor inside an addon, whose failed calls into Node abort the process. So a worker and its owner
// share one word: twice the number of sections that the worker is in, plus CLOSED once it is to end.

const CLOSED = 1;
const SECTION = 2;
/** Names the word in a worker's environment data, where every copy of this module finds it from the worker's start. */
const KEY = "multifront.interlock";

/** This thread's word: undefined until it is looked up, and null if nobody will end the thread. */
let threadWord: Int32Array | null | undefined;
let inSection = false;

/** Undefined in a browser. Core is checked without Node's types, hence the cast. */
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
    // Closed and in no section: the owner may already be ending this thread, so it sleeps until then.
    if (seen === CLOSED) Atomics.wait(word, 0, CLOSED);
    else if (Atomics.compareExchange(word, 0, seen, seen + SECTION) === seen) return;
  }
}

/**
 * Runs `body`, during which a worker is not ended by cancelling or by the exit of the process. For code that holds a
 * lock in shared memory or calls a native addon. Both wait for it, so it should be short. Sections may nest.
 */
export function uninterrupted<T>(body: () => T): T {
  if (threadWord === undefined) threadWord = nodeThreads()?.getEnvironmentData(KEY) ?? null;
  if (threadWord === null || inSection) return body();
  enter(threadWord);
  inSection = true;
  try {
    return body();
  } finally {
    inSection = false;
    Atomics.sub(threadWord, 0, SECTION);
  }
}

/** Within `uninterrupted`, runs a wait during which the worker holds nothing, and may be ended after all. */
export function interruptible<T>(wait: () => T): T {
  if (!threadWord || !inSection) return wait();
  inSection = false;
  Atomics.sub(threadWord, 0, SECTION);
  try {
    return wait();
  } finally {
    enter(threadWord);
    inSection = true;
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
