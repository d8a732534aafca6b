import { expect, test } from "vitest";
import { bench, read } from "./run-bench.js";

test("every peer solves what it is made for, and skips the rest", () => {
  const { status } = bench(
    "poisson2d-8 stokes3d-3 helmholtz3d-3 --peers all --skip amd --ordering amd --repeats 1 --json r.json",
  );
  const statuses = JSON.parse(read("r.json")).results.map(({ cell, status }) => `${cell.label} ${status}`);
  expect(statuses).toEqual(
    expect.arrayContaining(["mumps ok", "cholmod ok", "umfpack ok", "mathjs ok", "cholmod skipped", "mathjs skipped"]),
  );
  expect(statuses).toEqual(expect.arrayContaining(["skyline ok", "skyline skipped", "left-looking ok"]));
  expect(statuses.filter((line) => line === "mumps ok")).toHaveLength(3);
  expect(status).toBe(0);
});

test.each([
  "native poisson3d-5 --repeats 1",
  "product 50 --repeats 1",
  "no-dispose poisson2d-4 poisson3d-5 --count 20 --large-count 2",
  "orderings poisson2d-6 --fixed amd --repeats 1",
  "ordering-growth 200 --repeats 1",
  "threads poisson3d-5 --repeats 1",
  "responsiveness poisson3d-8",
  "warm convection3d-4 --repeats 1",
  "mathjs poisson2d-6 --repeats 1",
  "cold-start --repeats 1",
  "solves poisson2d-10 --repeats 1",
  "mixed poisson3d-5 --repeats 1",
  "out-of-core poisson3d-8 --memory 64M --repeats 1",
  "cube16 2",
  "mpi poisson3d-8 --repeats 1",
  "mpi-forecast poisson3d-12",
  "blr poisson3d-16 --repeats 1 --sweep poisson3d-4",
  "csem csemh-6",
  "exponents --poisson 4,6 --csem 4,5",
])("the experiment %s ends with a figure", (line) => {
  const { status, stdout, stderr } = bench(line);
  expect(stderr).toBe("");
  expect(status).toBe(0);
  expect(stdout.trim().split("\n").at(-1)).toMatch(/(: |gap )(at \w+ |geometric mean |poisson3d )?-?\d/);
});
