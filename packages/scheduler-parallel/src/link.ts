import type * as NodeThreads from "node:worker_threads";
import { Interlock } from "@multifront/core/plugin";
import { resourceLimits } from "./address-space.js";
import type { Assignment, Reply } from "./messages.js";
import { nodeThreads } from "./platform.js";

/**
 * A worker's entry module: its URL, or a function that starts a `Worker` on it. Bundlers need the function, with
 * `new Worker(new URL("./entry.js", import.meta.url), { type: "module" })` written out in it.
 */
export type WorkerEntry = URL | (() => object);

export interface LinkEvents {
  onReply(reply: Reply): void;
  /** Called once, unless the link was closed first. */
  onDeath(cause: unknown): void;
}

/** The caller's end of one worker. */
export interface Link {
  send(assignment: Assignment): void;
  /** Whether the worker keeps the process alive. */
  hold(held: boolean): void;
  /** Delivers the replies that are due, without waiting for the event loop. */
  read(): void;
  /** The same, and notices a death, though not its reason: for a caller that is blocking its event loop. */
  poll(): void;
  /**
   * Ends the worker. In Node that waits for its uninterrupted section, and it has stopped when this resolves; a browser
   * may let it run on for a while.
   */
  close(): Promise<unknown>;
}

/** An uninterrupted section mostly lasts microseconds, and the loading of an addon some tens of milliseconds. */
const LOOK_MILLISECONDS = 1;

/** The links whose workers Node would end on exit, wherever they were. */
const running = new Set<NodeLink>();
let watchingExit = false;
let exiting = false;

/** Whether the workers have been halted for the exit of the process, so that later listeners must do without them. */
export function isExiting(): boolean {
  return exiting;
}

function haltAll(): void {
  exiting = true;
  const nap = new Int32Array(new SharedArrayBuffer(4));
  while ([...running].filter((link) => !link.halt()).length > 0) Atomics.wait(nap, 0, 0, LOOK_MILLISECONDS);
}

export function openLink(entry: WorkerEntry, events: LinkEvents): Link {
  return nodeThreads ? new NodeLink(nodeThreads, entry, events) : openWebLink(entry, events);
}

/** The first message to a worker in Node. */
export interface Connection {
  readonly port: NodeThreads.MessagePort;
  /** Only to be kept: it closes when the worker ends. */
  readonly lifeline: NodeThreads.MessagePort;
}

/** Talks through a channel of its own, because only such a port can be read without the event loop. */
class NodeLink implements Link {
  private readonly worker: NodeThreads.Worker;
  private readonly port: NodeThreads.MessagePort;
  private readonly interlock = new Interlock();
  private lifeline: NodeThreads.MessagePort;
  private closed = false;

  constructor(
    private readonly threads: typeof NodeThreads,
    entry: WorkerEntry,
    private readonly events: LinkEvents,
  ) {
    // Inherited flags such as --input-type would keep the worker from starting.
    this.worker = this.interlock.attach(() =>
      entry instanceof URL
        ? new threads.Worker(entry, { execArgv: [], resourceLimits: resourceLimits() })
        : (entry() as NodeThreads.Worker),
    );
    const talk = new threads.MessageChannel();
    const life = new threads.MessageChannel();
    this.port = talk.port1;
    this.lifeline = life.port1;
    const connection: Connection = { port: talk.port2, lifeline: life.port2 };
    this.worker.postMessage(connection, [talk.port2, life.port2]);
    this.port.on("message", (reply: Reply) => this.closed || events.onReply(reply));
    this.port.on("messageerror", (error) => this.die(error));
    this.worker.on("error", (error) => this.die(error));
    this.worker.on("exit", (status) => this.die(new Error(`it exited with status ${status}`)));
    this.port.unref();
    this.worker.unref();
    running.add(this);
    if (!watchingExit) process.on("exit", haltAll);
    watchingExit = true;
  }

  send(assignment: Assignment): void {
    this.port.postMessage(assignment);
  }

  hold(held: boolean): void {
    if (held) this.worker.ref();
    else this.worker.unref();
  }

  read(): void {
    while (!this.closed) {
      const received = this.threads.receiveMessageOnPort(this.port);
      if (!received) break;
      this.events.onReply(received.message);
    }
  }

  poll(): void {
    this.read();
    if (!this.closed && this.hasEnded()) this.die(new Error("it exited"));
  }

  async close(): Promise<unknown> {
    this.closed = true;
    this.port.close();
    while (!this.halt()) await new Promise((resolve) => setTimeout(resolve, LOOK_MILLISECONDS));
    running.delete(this);
    this.lifeline.close();
    return this.worker.terminate();
  }

  /** Stops the worker short of its next uninterrupted section, and returns whether it may be ended now. */
  halt(): boolean {
    return this.interlock.close() || this.hasEnded();
  }

  /**
   * No event says that a worker has died while the loop is blocked. But reading a port notices that its other end is
   * gone, and a closed port refuses to be transferred.
   */
  private hasEnded(): boolean {
    try {
      this.threads.receiveMessageOnPort(this.lifeline);
      this.lifeline = structuredClone(this.lifeline, { transfer: [this.lifeline as unknown as MessagePort] });
      return false;
    } catch {
      return true;
    }
  }

  private die(cause: unknown): void {
    if (!this.closed) this.events.onDeath(cause);
  }
}

function openWebLink(entry: WorkerEntry, events: LinkEvents): Link {
  const worker = entry instanceof URL ? new Worker(entry, { type: "module" }) : (entry() as Worker);
  worker.onmessage = ({ data }: MessageEvent<Reply>) => events.onReply(data);
  worker.onmessageerror = () => events.onDeath(new Error("its message could not be read"));
  worker.onerror = (event) => {
    event.preventDefault();
    events.onDeath(new Error(event.message || "its script did not load"));
  };
  return {
    send: (assignment) => worker.postMessage(assignment),
    hold() {},
    read() {},
    poll() {},
    async close() {
      worker.onmessage = worker.onmessageerror = worker.onerror = null;
      worker.terminate();
    },
  };
}
