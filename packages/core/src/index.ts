export type { Kind, Matching, Precision } from "./analysis/analyzed.js";
export { Analysis } from "./api/analysis.js";
export type { DetailedSolution } from "./api/factor-requests.js";
export { Factors, type LogDeterminant } from "./api/factors.js";
export type { AnalysisInfo, CompressionInfo, FactorInfo } from "./api/info.js";
export type { AnalyzeOptions, FactorizeOptions } from "./api/options.js";
export type { SolverOptions } from "./api/plugins.js";
export type {
  NullSpaceOptions,
  RefineOptions,
  SolveManyOptions,
  SolveOptions,
  SolveSparseOptions,
  SparseVector,
  TransposeOptions,
} from "./api/solve-options.js";
export { createSolver, type Solver } from "./api/solver.js";
export { type ErrorCode, MultifrontError } from "./base/errors.js";
export { compiledAnalyzer } from "./compiled-analyzer.js";
export type { Tile } from "./factor/compressed/tiles.js";
export type { Inertia } from "./factor/determinant.js";
export type { RanksInfo } from "./factor/ranks.js";
export type { Keep } from "./factor/settings.js";
export type { Symmetry } from "./matrix/csc-matrix.js";
export type { ElementInput, ElementsInput } from "./matrix/elements.js";
export type { CompressedInput, Stored, SymmetryOptions, TripletInput } from "./matrix/inputs.js";
export { type ExportOptions, SparseMatrix } from "./matrix/sparse-matrix.js";
export type { ComplexArray, ComplexVector, Field, FieldOf, RealVector, Result, Vector } from "./matrix/vector.js";
export type { FactorizationKind } from "./memory/block-layout.js";
export type { CallOptions, Progress } from "./run/steps.js";
export type { SavedCompression } from "./saved/manifest.js";
export { type FactorSource, type ReadFactorsOptions, readFactors } from "./saved/read-factors.js";
export { factorsToBytes, matrixOf, type WriteFactorsOptions, writeFactors } from "./saved/write-factors.js";
export type { ScalingMethod } from "./scaling/choose-scaling.js";
export type { GivenScaling } from "./scaling/given.js";
export type { ErrorAnalysis } from "./solve/error-analysis.js";
export type { IterationMethod } from "./solve/refinement.js";
export { givenOrder, natural } from "./symbolic/fixed-orderings.js";
export { type SupernodalOptions, supernodalAnalyzer } from "./symbolic/supernodal-analyzer.js";
