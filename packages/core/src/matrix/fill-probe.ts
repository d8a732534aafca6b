/** Entries of magnitude ½ to 1 in no pattern, so that no null vector of a real problem is orthogonal to them. */
export function fillProbe(values: Float64Array | Float32Array, lanes = 1, unit = 1): void {
  let state = 0x2545f491;
  for (let k = 0; k < values.length; k += lanes) {
    state = (Math.imul(state, 1664525) + 1013904223) | 0;
    values[k] = (state / 2 ** 32 + (state < 0 ? -0.5 : 0.5)) * unit;
  }
}
