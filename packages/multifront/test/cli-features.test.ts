import { existsSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { readMatrixFile, readVectorsFile } from "@multifront/io/node";
import { afterAll, expect, test } from "vitest";
import { Dense, expectClose } from "../../../test-support/index.js";
import { run } from "./support/cli.js";

const folder = mkdtempSync(join(tmpdir(), "multifront-features-"));
afterAll(() => rmSync(folder, { recursive: true }));
const at = (name) => join(folder, name);

function save(name, text) {
  writeFileSync(at(name), text);
  return at(name);
}

function saveMatrix(name, ...rows) {
  const entries = rows.flatMap((row, i) => row.flatMap((value, j) => (value ? [`${i + 1} ${j + 1} ${value}\n`] : [])));
  const header = `%%MatrixMarket matrix coordinate real general\n${rows.length} ${rows.length} ${entries.length}\n`;
  return save(name, header + entries.join(""));
}

const general = saveMatrix("general.mtx", [2, 4, 6], [1, 5, 0], [3, 1, 7]);
const indefinite = saveMatrix("indefinite.mtx", [1, 3], [3, 1]);
const floating = saveMatrix("floating.mtx", [1, -1, 0], [-1, 2, -1], [0, -1, 1]);
const variables = save("variables.txt", "2\n1\n");

async function report(...args) {
  const { status, stdout, stderr } = await run("solve", ...args, "--json");
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

test.each([
  ["precision", "single"],
  ["precision", "mixed"],
  ...["cardinality", "bottleneck", "sum"].map((name) => ["matching", name]),
  ...["diagonal", "column", "row-column", "least-squares"].map((name) => ["scaling", name]),
])("--%s %s is used and reported", async (option, value) => {
  const result = await report(general, `--${option}`, value);
  expect(result).toMatchObject({ [option]: value, warnings: [] });
  expect(result.forwardError).toBeLessThan(value === "single" ? 1e-4 : 1e-13);
});

test("mixed precision says when it gives up", async () => {
  const result = await report(saveMatrix("close.mtx", [1, 1], [1, 1 + 1e-10]), "--precision", "mixed");
  expect(result).toMatchObject({ precision: "double", warnings: [expect.stringMatching(/double precision/)] });
});

test("determinant, inertia, errors and the inverse's diagonal", async () => {
  const flags = ["--determinant", "--inertia", "--error-analysis", "--inverse-diagonal-out", at("d.mtx")];
  const { determinant, inertia, errorAnalysis, written } = await report(indefinite, ...flags);
  expect(determinant).toEqual({ sign: -1, log: expect.closeTo(Math.log(8), 12) });
  expect(inertia).toEqual({ positive: 1, negative: 1, zero: 0 });
  expect(errorAnalysis).toMatchObject([{ matrixNorm: 4, condition: expect.closeTo(2, 12) }]);
  expectClose((await readVectorsFile(written.inverseDiagonal))[0], [-1 / 8, -1 / 8]);
  const { stdout } = await run("solve", indefinite, ...flags);
  expect(stdout).toMatch(/Determinant +-8 × 10\^0\nInertia +1 positive, 1 negative, 0 zero\n.*condition about 2.0/);
});

test("a singular matrix gives its rank and null space", async () => {
  expect((await run("solve", floating)).status).toBe(3);
  expect(await report("--null-pivots", floating, "--determinant")).toMatchObject({ rank: 2, determinant: { sign: 0 } });
  expect((await run("solve", floating, "--null-space-out", at("null.mtx"))).stdout).toMatch(/Rank +2 of 3/);
  const basis = await readVectorsFile(at("null.mtx"));
  expect(basis).toHaveLength(1);
  expectClose(basis[0].map(Math.abs), new Array(3).fill(3 ** -0.5));
  const close = saveMatrix("close.mtx", [1, 1], [1, 1 + 1e-10]);
  expect((await report(close, "--null-tolerance", "1e-8")).rank).toBe(1);
  expect((await report(close, "--null-space-out", at("null.mtx"))).rank).toBe(2);
  expect(await readVectorsFile(at("null.mtx"))).toEqual([]);
});

test.each(["double", "single"])("A·1 of a floating body is zero, not inconsistent, in %s", async (precision) => {
  const result = await report("floating3d-2", "--null-pivots", "--precision", precision);
  expect(result).toMatchObject({ nullPivots: 6, backwardError: 0 });
  expect(result).not.toHaveProperty("forwardError");
});

test("static pivoting counts what it perturbs", async () => {
  const close = saveMatrix("close.mtx", [1, 1], [1, 1 + 1e-6]);
  expect((await report(close, "--static-pivoting")).perturbedPivots).toBe(0);
  expect((await report(close, "--least-pivot", "2e-6")).perturbedPivots).toBe(1);
});

test("the Schur complement is written in the order given, and the whole system is solved through it", async () => {
  for (const flags of [[], ["--transpose"]]) {
    const result = await report(general, "--schur", variables, "--schur-out", at("S.mtx"), ...flags);
    expect(result.schurSize).toBe(2);
    expect(result.forwardError).toBeLessThan(1e-13);
    const written = Dense.fromRows((await readMatrixFile(at("S.mtx"))).toDense());
    expectClose(written.re, [-2, -5, -3, 3]);
  }
  expect((await report(floating, "--schur", variables)).warnings).toEqual([expect.stringMatching(/rank 1 of 2/)]);
});

test.each([
  [[indefinite, "--scaling", "column"], /rows and columns alike/],
  [[general, "--inertia"], /symmetric or a Hermitian/],
  [[general, "--schur-out", at("never.mtx")], /needs --schur/],
  [[general, "--schur", variables, "--schur-out", general], /would replace/],
  [[general, "--schur", save("twice.txt", "1\n1\n")], /second time/],
  [[general, "--schur", variables, "--error-analysis"], /cannot be used with/],
  [[general, "--null-pivots", "--static-pivoting"], /Choose one/],
  [[general, "--null-tolerance", "2"], /between 0 and 1/],
])("a request without meaning is refused: %#", async (args, message) => {
  expect(await run("solve", ...args, "--out", at("never.mtx"))).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
  expect(existsSync(at("never.mtx"))).toBe(false);
});
