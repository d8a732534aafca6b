import { type Field, SparseMatrix, type Symmetry } from "multifront";
import { Dense } from "./dense.js";
import type { Random } from "./random.js";
import { Reference } from "./reference.js";

/**
 * - `definite`: diagonally dominant, with a positive diagonal.
 * - `indefinite`: a diagonal of both signs and many sizes.
 * - `hollow`: nothing on the diagonal.
 * - `saddle`: [H Bᴴ; B 0], shuffled.
 * - `dominant`: unsymmetric, and safe without pivoting.
 * - `weak`: unsymmetric, with a diagonal that is tiny or missing.
 */
export type Shape = "definite" | "indefinite" | "hollow" | "saddle" | "dominant" | "weak";

export interface Family {
  readonly name: string;
  readonly field: Field;
  readonly symmetry: Symmetry;
  readonly shape: Shape;
  /** What `kind: "auto"` should end in. */
  readonly factorization: "cholesky" | "ldlt" | "lu";
}

function family(field: Field, symmetry: Symmetry, shape: Shape): Family {
  const symmetric = symmetry === "symmetric" || symmetry === "hermitian";
  const factorization = shape === "definite" ? "cholesky" : symmetric ? "ldlt" : "lu";
  return { name: `${field} ${symmetry} ${shape}`, field, symmetry, shape, factorization };
}

export const FAMILIES: readonly Family[] = [
  family("real", "symmetric", "definite"),
  family("complex", "hermitian", "definite"),
  ...(["indefinite", "hollow", "saddle"] as const).flatMap((shape) => [
    family("real", "symmetric", shape),
    family("complex", "symmetric", shape),
    family("complex", "hermitian", shape),
  ]),
  ...(["real", "complex"] as const).flatMap((field) => [
    family(field, "skew-symmetric", "hollow"),
    family(field, "general", "dominant"),
    family(field, "general", "weak"),
  ]),
];

/** Such as "real symmetric definite" or "complex general weak". */
export function familyNamed(name: string): Family {
  const found = FAMILIES.find((candidate) => candidate.name === name);
  if (!found) throw new Error(`No family of matrices is named "${name}".`);
  return found;
}

/** One matrix in both forms. The dense one never went through the solver's code. */
export interface Sample {
  readonly matrix: SparseMatrix;
  readonly dense: Dense;
}

const MIRROR_SIGNS = { symmetric: [1, 1], hermitian: [1, -1], "skew-symmetric": [-1, -1] } as const;

/**
 * A structurally nonsingular matrix with about `degree` entries in a column, of order `size`; a `hollow` one is
 * rounded up to an even order.
 */
export function randomMatrix(random: Random, kind: Family, size: number, degree = 4): Sample {
  const { field, symmetry, shape } = kind;
  const n = shape === "hollow" ? size + (size % 2) : size;
  const dense = new Dense(n);
  const label = random.permutation(n);
  const put = (i: number, j: number, scale: number): void => {
    const real = field === "real" || (i === j && symmetry === "hermitian");
    const [re, im] = [scale * random.entry(), real ? 0 : scale * random.entry()];
    dense.set(label[i], label[j], re, im);
    if (symmetry === "general" || i === j) return;
    dense.set(label[j], label[i], MIRROR_SIGNS[symmetry][0] * re, MIRROR_SIGNS[symmetry][1] * im);
  };
  const free = shape === "saddle" ? n - Math.floor(n / 3) : n;
  for (let count = (n * degree) / (symmetry === "general" ? 1 : 2); count > 0; count--) {
    const [i, j] = [random.integer(0, n - 1), random.integer(0, free - 1)];
    if (i !== j) put(i, j, 1);
  }
  for (let k = 0; k < n; k++) {
    if (shape === "hollow" && k % 2 === 1) put(k, k - 1, 2);
    if (shape === "saddle") put(k, k < free ? k : k - free, 2);
    if (shape === "indefinite") put(k, k, random.pick([2, 1, 1e-3, 1e-9]));
    if (shape === "weak" && random.next() < 0.5) put(k, k, 1e-7);
    if (shape === "weak") put((k + 1) % n, k, 2);
    if (shape === "definite" || shape === "dominant") {
      let sum = 0.5 + random.next();
      for (let at = label[k] * n; at < (label[k] + 1) * n; at++) sum += Math.abs(dense.re[at]) + Math.abs(dense.im[at]);
      dense.set(label[k], label[k], sum);
    }
  }
  return { matrix: toSparse(dense, field, symmetry), dense };
}

/** As `randomMatrix`, drawn again until its condition number is under 1e6. */
export function randomSystem(
  random: Random,
  kind: Family,
  size: number,
  degree = 4,
): Sample & { reference: Reference } {
  for (;;) {
    const sample = randomMatrix(random, kind, size, degree);
    const reference = new Reference(sample.dense);
    if (reference.condition < 1e6) return { ...sample, reference };
  }
}

/** The nonzero entries of `dense`: its lower triangle, unless the symmetry is `general`. */
export function toSparse(dense: Dense, field: Field, symmetry: Symmetry = "general"): SparseMatrix {
  const [rows, cols, re, im]: number[][] = [[], [], [], []];
  for (let i = 0; i < dense.n; i++) {
    for (let j = 0; j < (symmetry === "general" ? dense.n : i + 1); j++) {
      const at = i * dense.n + j;
      if (dense.re[at] === 0 && dense.im[at] === 0) continue;
      rows.push(i);
      cols.push(j);
      re.push(dense.re[at]);
      im.push(dense.im[at]);
    }
  }
  const values = field === "real" ? re : { re, im };
  return SparseMatrix.fromTriplets({ shape: [dense.n, dense.n], rows, cols, values, symmetry });
}
