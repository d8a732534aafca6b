import { blasKernels } from "@multifront/kernels-blas";
import { afterEach, expect, it, vi } from "vitest";

const failure = (code, text) => expect.objectContaining({ code, message: expect.stringMatching(text) });

afterEach(() => {
  vi.doUnmock("node:module");
  vi.unstubAllEnvs();
});

it.each([
  [null, /takes an object/],
  ["libopenblas.so", /takes an object/],
  [{ path: "libopenblas.so" }, /no option "path"/],
  [{ library: "" }, /library must be/],
  [{ library: 3 }, /library must be/],
  [{ hugePages: "no" }, /hugePages must be/],
])("refuses the options %j", (options, text) => {
  expect(() => blasKernels(options)).toThrow(failure("INVALID_INPUT", text));
});

it.each([undefined, "3"])("says what to install for a missing library, and leaves the environment at %s", (threads) => {
  vi.stubEnv("OPENBLAS_NUM_THREADS", threads);
  expect(() => blasKernels({ library: "./absent.so" })).toThrow(failure("UNSUPPORTED", /absent\.so.*libopenblas-dev/));
  expect(process.env.OPENBLAS_NUM_THREADS).toBe(threads);
});

it("lists the names that a search tried", async () => {
  const { searchLibraries } = await import("../src/library.js");
  expect(() => searchLibraries(["./a.so", "./b.so"])).toThrow(failure("UNSUPPORTED", /a\.so.*b\.so.*libopenblas-dev/));
});

it("says what to install when koffi does not load", async () => {
  vi.resetModules();
  vi.doMock("node:module", () => ({
    createRequire: () => () => {
      throw new Error("Cannot find module");
    },
  }));
  const { openLibrary } = await import("../src/library.js");
  expect(() => openLibrary()).toThrow(failure("UNSUPPORTED", /npm install koffi/));
});
