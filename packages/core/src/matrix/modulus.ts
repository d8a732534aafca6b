// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
export function modulusOf(re: number, im: number): number {
  const square = re * re + im * im;
  // Math.hypot is many times slower, and needed only where the square leaves the range of doubles.
  return square > 1e-290 && square < 1e290 ? Math.sqrt(square) : im === 0 ? Math.abs(re) : Math.hypot(re, im);
}
