import { type ErrorCode, MultifrontError, type Vector } from "multifront";
import { expect } from "vitest";
import { relativeError } from "./dense.js";

function check(error: unknown, code: ErrorCode, message?: RegExp): MultifrontError {
  expect(error, `the call should fail with ${code}`).toBeInstanceOf(MultifrontError);
  const typed = error as MultifrontError;
  expect(typed.code, typed.message).toBe(code);
  if (message) expect(typed.message).toMatch(message);
  return typed;
}

/** Expects a blocking call to throw a typed error, and returns that. */
export function expectCode(call: () => unknown, code: ErrorCode, message?: RegExp): MultifrontError {
  let thrown: unknown;
  try {
    call();
  } catch (error) {
    thrown = error;
  }
  return check(thrown, code, message);
}

/** Expects a promise to reject with a typed error, and returns that. */
export async function expectRejection(
  promise: Promise<unknown>,
  code: ErrorCode,
  message?: RegExp,
): Promise<MultifrontError> {
  const thrown = await promise.then(
    () => undefined,
    (error: unknown) => error,
  );
  return check(thrown, code, message);
}

/** Expects two vectors to agree, relative to the largest entry of `expected`. */
export function expectClose(actual: Vector, expected: Vector, tolerance = 1e-14): void {
  expect(relativeError(actual, expected)).toBeLessThanOrEqual(tolerance);
}
