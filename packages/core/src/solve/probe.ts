import type { Factorization } from "../factor/factorization.js";
import { fillProbe } from "../matrix/fill-probe.js";
import { UNTRANSPOSED } from "../matrix/multiply.js";
import type { Split } from "../matrix/vector.js";
import type { Call, Steps } from "../run/steps.js";
import { multiplyScaled } from "../scaling/scaled-product.js";
import type { Scaling } from "../scaling/scaling.js";
import type { KrylovSystem } from "./gmres.js";
import { nullEquations, schurVariables } from "./linear-system.js";
import { addMultiple, maxNorm, modulus, place, zeros } from "./split-vectors.js";
import { applyInverse } from "./sweeps.js";
import { scalingByIndex } from "./units.js";

/** Its entries are real, whether or not it has room for imaginary parts. */
export function probeVector(size: number, { complex }: { complex: boolean }): Split {
  const probe = zeros(size, complex);
  fillProbe(probe.re);
  return probe;
}

/** The scaled matrix that was really factored, less the Schur variables and the equations that have no pivot. */
export class ScaledSystem implements KrylovSystem {
  private readonly scaling: Scaling;
  private readonly leftOut: readonly Int32Array[];
  /** Those of the latest product. */
  private readonly terms: Float64Array;

  constructor(
    private readonly call: Call,
    private readonly factorization: Factorization,
  ) {
    this.scaling = scalingByIndex(factorization);
    this.leftOut = [schurVariables(factorization), nullEquations(factorization, UNTRANSPOSED)];
    this.terms = new Float64Array(factorization.plan.size);
  }

  zeros(): Split {
    return zeros(this.terms.length, this.factorization.matrix.im !== null);
  }

  probe(): Split {
    return this.restrict(probeVector(this.terms.length, { complex: this.factorization.matrix.im !== null }));
  }

  multiply(vector: Split, result: Split): void {
    multiplyScaled(this.factorization.operand, this.scaling, vector, result, this.terms);
    this.restrict(result);
  }

  precondition(vector: Split, result: Split): Steps<void> {
    return applyInverse(this.call, this.factorization, UNTRANSPOSED, [vector], [result], { scaled: true });
  }

  /** Ax − b. */
  residual(b: Split, x: Split): Split {
    const residual = this.zeros();
    this.multiply(x, residual);
    addMultiple(residual, -1, 0, b);
    return this.restrict(residual);
  }

  /** The backward errors of `x`; NaN if it has overflowed. */
  errors(b: Split, x: Split): { readonly normwise: number; readonly componentwise: number } {
    const residual = this.residual(b, x);
    let componentwise = 0;
    for (let i = 0; i < this.terms.length; i++) {
      const size = modulus(residual, i);
      if (size > componentwise * this.terms[i]) componentwise = size / this.terms[i];
    }
    const size = maxNorm(residual);
    return {
      normwise: size === 0 ? 0 : size / (this.factorization.scaledNorm * maxNorm(x) + maxNorm(b)),
      componentwise,
    };
  }

  private restrict(vector: Split): Split {
    for (const indices of this.leftOut) place(vector, indices);
    return vector;
  }
}
