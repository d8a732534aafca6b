import { compiledAnalyzer, givenOrder, natural, supernodalAnalyzer } from "@multifront/core";
import { corePrograms, type Plugin, type Program, type Recipe } from "@multifront/core/plugin";
import { TaskBoard } from "./board.js";
import type { Connection } from "./link.js";
import { type Assignment, type Reply, sendError } from "./messages.js";
import { nodeThreads } from "./platform.js";
import { weigh } from "./shared-memory.js";
import { Shift } from "./shift.js";

/** Rebuilds a plugin from the options that it gave to `portable`. */
export type PluginFactory = (options: never) => Plugin | Promise<Plugin>;

export interface ServeOptions {
  /** Factories by the `name` of their plugins. Core's own need not be listed. */
  readonly plugins?: Readonly<Record<string, PluginFactory>>;
  /** Programs besides core's. */
  readonly programs?: readonly Program[];
}

const PROGRESS_MILLISECONDS = 50;

/**
 * Makes this module a worker of `parallel({ worker })`. A plugin that is not listed runs on the caller's thread.
 *
 * ```ts
 * serve({ plugins: { wasm: wasmKernels, nd: nestedDissection, mine: myOrdering } });
 * ```
 */
export function serve({ plugins = {}, programs = [] }: ServeOptions = {}): void {
  const own = { natural, given: givenOrder, supernodal: supernodalAnalyzer, compiled: compiledAnalyzer };
  const factories = new Map<string, PluginFactory>(Object.entries({ ...own, ...plugins }));
  const known = new Map([...corePrograms(), ...programs].map((program) => [program.name, program]));

  /** A factory that fails, for instance to import its package, counts as missing. */
  async function load({ name, options }: Recipe): Promise<Plugin | undefined> {
    try {
      return await factories.get(name)?.(options as never);
    } catch {
      return undefined;
    }
  }

  async function takePart(assignment: Assignment, send: (reply: Reply) => void): Promise<void> {
    const program = known.get(assignment.program);
    const loaded = await Promise.all(assignment.recipes.map(load));
    const missing = assignment.recipes.find((_, index) => !loaded[index]);
    if (!program || missing) return send({ type: "refused", missing: missing?.name ?? assignment.program });
    const board = new TaskBoard(assignment.tasks, assignment.board);
    try {
      const runTask = program.start(assignment.input, loaded as Plugin[], assignment.thread);
      const shift = new Shift(board, runTask, assignment.tracing);
      while (shift.work(PROGRESS_MILLISECONDS)) {
        if (assignment.reportsProgress) send({ type: "progress", cost: shift.report.cost });
      }
      send({ type: "done", report: shift.report });
    } catch (error) {
      // Sent first, so that it arrives before whatever the other threads make of being stopped.
      send({ type: "failed", error: sendError(error) });
      board.stop();
    }
  }

  /** Weighing sets off collections. They make room for a large job, but a lone task would keep every thread waiting. */
  async function receive(assignment: Assignment, send: (reply: Reply) => void): Promise<void> {
    const alone = assignment.tasks.size === 1;
    if (!alone) assignment.unseen.forEach(weigh);
    await takePart(assignment, send);
    if (alone) assignment.unseen.forEach(weigh);
  }

  if (nodeThreads) {
    nodeThreads.parentPort?.once("message", ({ port, lifeline }: Connection) => {
      lifeline.on("message", () => {});
      port.on("message", (assignment: Assignment) => receive(assignment, (reply) => port.postMessage(reply)));
      port.on("messageerror", (error) => port.postMessage({ type: "failed", error: sendError(error) }));
      port.postMessage({ type: "ready" });
    });
  } else {
    const send = (reply: Reply): void => self.postMessage(reply);
    self.onmessage = ({ data }: MessageEvent<Assignment>) => receive(data, send);
    self.onmessageerror = () => send({ type: "failed", error: sendError(new Error("a job could not be read")) });
    send({ type: "ready" });
  }
}
