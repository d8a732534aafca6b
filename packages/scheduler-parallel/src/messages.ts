import { type ErrorCode, MultifrontError } from "@multifront/core";
import type { Recipe, TaskGraph } from "@multifront/core/plugin";
import type { BoardState } from "./board.js";
import type { SharedMemory } from "./shared-memory.js";
import type { Report } from "./shift.js";

/** Asks a worker to take part in a job. */
export interface Assignment {
  readonly program: string;
  readonly input: unknown;
  /** The shared memories of `input` that this worker gets for the first time. */
  readonly unseen: readonly SharedMemory[];
  readonly recipes: readonly Recipe[];
  readonly tasks: TaskGraph;
  readonly board: BoardState;
  readonly thread: number;
  readonly reportsProgress: boolean;
  readonly tracing: boolean;
}

export interface SentError {
  readonly code: ErrorCode | null;
  readonly name: string;
  readonly message: string;
  readonly stack: string | undefined;
}

/** Every assignment is answered by exactly one of the last three. */
export type Reply =
  | { readonly type: "ready" }
  | { readonly type: "progress"; readonly cost: number }
  | { readonly type: "done"; readonly report: Report }
  | { readonly type: "failed"; readonly error: SentError }
  | { readonly type: "refused"; readonly missing: string };

/** Structured cloning would drop an error's class and code. */
export function sendError(error: unknown): SentError {
  const code = error instanceof MultifrontError ? error.code : null;
  return error instanceof Error
    ? { code, name: error.name, message: error.message, stack: error.stack }
    : { code, name: "Error", message: String(error), stack: undefined };
}

export function receiveError({ code, name, message, stack }: SentError): MultifrontError {
  if (code) return new MultifrontError(code, message);
  const cause = Object.assign(new Error(message), { name, stack });
  return new MultifrontError("WORKER", `A worker failed: ${message}`, { cause });
}
