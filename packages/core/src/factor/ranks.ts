/** How a factorization is spread over the ranks of a distributed scheduler. */
export interface RanksInfo {
  readonly count: number;
  /** This process. */
  readonly rank: number;
  /** By rank: the factors that it keeps, and its most main memory in use at once. */
  readonly factorBytes: readonly number[];
  readonly memoryBytes: readonly number[];
  /** `schurComplement` returns, on this rank, the rows from the first of these up to the second. */
  readonly schurRows: readonly [first: number, end: number];
}
