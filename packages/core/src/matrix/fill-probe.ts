/**
 * Fills every `lanes`-th entry with a pseudo-random number of magnitude ½ to 1, times `unit`. They follow no pattern,
 * so that in practice no null vector is orthogonal to them, and are the same on every call.
 */
export function fillProbe(values: Float64Array | Float32Array, lanes = 1, unit = 1): void {
  let state = 0x2545f491;
  for (let k = 0; k < values.length; k += lanes) {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    values[k] = (state / 2 ** 32 + (state < 0 ? -0.5 : 0.5)) * unit;
  }
}
