import { checkOptions, splitOptions } from "@multifront/core/plugin";
import { expect, test } from "vitest";

const rules = {
  flag: "boolean",
  side: ["left", 0],
  share: { min: 0, max: 1 },
  length: { min: 1, integer: true },
  even: { test: (value) => value % 2 === 0, expected: "even" },
  any: null,
};

test.each([{}, { flag: false, side: 0, share: 0, length: 1, even: 2, any: null }, { share: 1, side: undefined }])(
  "checkOptions accepts %j",
  (options) => expect(() => checkOptions(options, rules, "mine")).not.toThrow(),
);

test.each([
  [undefined, "mine takes an object { flag, side, share, length, even, any }, but was given undefined."],
  [[], "mine takes an object { flag, side, share, length, even, any }, but was given an array."],
  [{ toString: 1 }, 'mine has no option "toString". It takes: flag, side, share, length, even, any.'],
  [{ flag: 0 }, "flag must be a boolean, but is 0."],
  [{ side: null }, 'side must be one of "left", 0, but is null.'],
  [{ share: "1" }, 'share must be a number from 0 to 1, but is the string "1".'],
  [{ share: Number.NaN }, "share must be a number from 0 to 1, but is NaN."],
  [{ share: 1.5 }, "share must be a number from 0 to 1, but is 1.5."],
  [{ length: 1.5 }, "length must be a whole number of at least 1, but is 1.5."],
  [{ even: 3 }, "even must be even, but is 3."],
  [Object.create({ even: 3 }), "even must be even, but is 3."],
])("checkOptions refuses %j", (options, message) => {
  expect(() => checkOptions(options, rules, "mine")).toThrow(
    expect.objectContaining({ code: "INVALID_INPUT", message }),
  );
});

test("splitOptions gives each phase its own options, and refuses those of a later one", () => {
  const { signal } = new AbortController();
  expect(
    splitOptions({ memory: 9, kind: "spd", keep: "all", refine: 0, out: undefined, signal }, "solve"),
  ).toStrictEqual({
    solver: { memory: 9 },
    analyze: { kind: "spd", signal },
    factorize: { keep: "all", signal },
    solve: { refine: 0, signal },
  });
  expect(() => splitOptions({ refine: 0 }, "factorize")).toThrow('factorize has no option "refine"');
  expect(() => splitOptions({ pivotThreshold: 2 }, "solve")).toThrow("pivotThreshold must be a number from 0 to 1");
});
