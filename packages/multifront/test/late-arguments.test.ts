// A call means what it meant when it was made, whatever its caller does to the arguments before it settles.
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { readVectorsFile, writeFileAtomically, writeVectorsFile } from "@multifront/io/node";
import {
  factorize,
  factorsToBytes,
  loadFactors,
  readFactors,
  readMatrix,
  readVectors,
  SparseMatrix,
  saveFactors,
  solve,
  writeVectors,
} from "multifront";
import { afterAll, expect, test } from "vitest";

const folder = mkdtempSync(join(tmpdir(), "multifront-late-"));
afterAll(() => rmSync(folder, { recursive: true }));

const matrix = SparseMatrix.fromDense([
  [4, 0],
  [0, 16],
]);
const transfer = ({ buffer }) => structuredClone(buffer, { transfer: [buffer] });

test("factorize keeps its right-hand sides and its scaling", async () => {
  const b = Float64Array.of(4, 32);
  const options = { rightHandSides: [b], scaling: { rows: [1, 2], columns: [1, 2] } };
  const pending = factorize(matrix, options);
  transfer(b);
  options.rightHandSides.push([0, 0]);
  options.scaling.rows[0] = -1;
  expect(await (await pending).solveEliminated()).toEqual([Float64Array.of(1, 2)]);
});

test("solve fills the arrays that out named, and says so if one is gone", async () => {
  const re = new Float64Array(2);
  const out = { re, im: new Float64Array(2) };
  const pending = solve(matrix, { re: [4, 32], im: [0, 0] }, { out });
  out.re = new Float64Array(2);
  expect((await pending).re).toBe(re);
  expect([...re]).toEqual([1, 2]);
  const doomed = solve(matrix, [4, 32], { out: re });
  transfer(re);
  await expect(doomed).rejects.toMatchObject({
    code: "INVALID_INPUT",
    message: expect.stringContaining("transferred"),
  });
});

test("writers keep their vectors and pieces", async () => {
  const x = Float64Array.of(1, 2);
  const bytes = Buffer.from("kept");
  const stream = writeVectors([x]);
  const pending = [writeVectorsFile(join(folder, "x.mtx"), [x]), writeFileAtomically(join(folder, "text"), [bytes])];
  x.fill(7);
  bytes.fill(0);
  await Promise.all(pending);
  expect(await readVectors(stream)).toEqual([Float64Array.of(1, 2)]);
  expect(await readVectorsFile(join(folder, "x.mtx"))).toEqual([Float64Array.of(1, 2)]);
  expect(readFileSync(join(folder, "text"), "utf8")).toBe("kept");
});

test("readers keep their bytes and options", async () => {
  const bytes = Buffer.from("row,col,value\n1,1,5\n");
  const options = { shape: [2, 2], indexBase: 1 };
  const pending = readMatrix(bytes, options);
  bytes.fill(0);
  options.shape[0] = 9;
  options.indexBase = 0;
  expect((await pending).toDense()).toEqual([Float64Array.of(5, 0), Float64Array.of(0, 0)]);
});

test("factor files keep their bytes, paths and options", async () => {
  const factors = await factorize(matrix);
  const bytes = await factorsToBytes(factors);
  const read = readFactors(bytes);
  transfer(bytes);
  expect(await (await read).solve([4, 32])).toEqual(Float64Array.of(1, 2));

  const url = pathToFileURL(join(folder, "a.mff"));
  const saved = saveFactors(factors, url);
  url.pathname += ".other";
  await saved;
  const options = { matrix };
  const loaded = loadFactors(join(folder, "a.mff"), options);
  options.matrix = SparseMatrix.fromDense([[1]]);
  expect(await (await loaded).solve([4, 32])).toEqual(Float64Array.of(1, 2));
});
