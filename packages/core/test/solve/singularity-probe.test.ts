import { factorizeSync, SparseMatrix } from "multifront";
import { describe, expect, it } from "vitest";

const SIZE = 400;
const angle = (k) => k * k * 0.37;

/**
 * R·(I - (1 - gap)·11ᵀ/n)·C, where R and C are diagonal, of modulus 1. Its condition number is 2 / gap. One solve with a
 * random vector sees only about 1/√n of that, and so does a second unless it is with the conjugate transpose.
 */
function nearlySingular(symmetry, columnAngle, gap) {
  const [rows, cols, re, im] = [[], [], [], []];
  for (let j = 0; j < SIZE; j++) {
    for (let i = symmetry === "general" ? 0 : j; i < SIZE; i++) {
      const size = +(i === j) - (1 - gap) / SIZE;
      rows.push(i);
      cols.push(j);
      re.push(size * Math.cos(angle(i) + columnAngle(j)));
      im.push(size * Math.sin(angle(i) + columnAngle(j)));
    }
  }
  return SparseMatrix.fromTriplets({ shape: [SIZE, SIZE], rows, cols, values: { re, im }, symmetry });
}

describe.each([
  ["hermitian", (k) => -angle(k)],
  ["symmetric", angle],
  ["general", (k) => 1.3 * k],
])("the probe of a complex %s matrix", (symmetry, columnAngle) => {
  const warnings = (gap) =>
    factorizeSync(nearlySingular(symmetry, columnAngle, gap), { precision: "single", scaling: "none" }).info.warnings;

  it("finds a condition number just above the limit of the precision", () => {
    expect(warnings(4e-7)).toEqual([expect.stringContaining("singular to working precision")]);
  });

  it("does not overstate one below it", () => {
    expect(warnings(4e-6)).toEqual([]);
  });
});
