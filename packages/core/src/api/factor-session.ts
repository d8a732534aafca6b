import type { Analyzed, Precision } from "../analysis/analyzed.js";
import { invalidInput, MultifrontError } from "../base/errors.js";
import type { Warning } from "../base/warnings.js";
import { type Attempt, watchesPivots } from "../driver/attempt.js";
import type { Factored } from "../driver/examine.js";
import { factorizeMatrix, improvementFor, promotionWarning, tryRemedy } from "../driver/factorize.js";
import type { Executor } from "../factor/executor.js";
import type { Factorization } from "../factor/factorization.js";
import { checkSettings } from "../factor/settings.js";
import type { CscMatrix } from "../matrix/csc-matrix.js";
import { patternDifference, samePattern, toGeneral } from "../matrix/forms.js";
import type { BlockStore } from "../plugins/storage.js";
import { type Call, type CallOptions, type Steps, throwIfAborted } from "../run/steps.js";
import { Turns } from "../run/turns.js";
import type { FactorOwner } from "../solve/context.js";
import type { Stability } from "../solve/health.js";
import { describeFactors, type FactorInfo } from "./info.js";
import { Listener } from "./listener.js";
import { applyChanges, type FactorizeChanges, type FactorizeRequest } from "./options.js";
import type { Plugins } from "./plugins.js";

/** Each factorization under way needs an arena, and a process has room for only so many. */
const factorizations = new Turns(4);

/** A factorization overwrites the factors; any other call only reads them. */
type Access = "read" | "write";

export type Operation<T> = (call: Call, factorization: Factorization, owner: FactorOwner) => Steps<T>;

/** The state behind one `Factors`: the current factorization, and the order in which calls get to use it. */
export class FactorSession implements FactorOwner {
  info!: FactorInfo;
  /** The matrix of the last factorization that succeeded. */
  matrix!: CscMatrix;
  request!: FactorizeRequest;
  /** Null while a factorization is under way, and after one has failed. */
  private current: Factorization | null = null;
  /** The warnings that `info` has the messages of. */
  private warnings: readonly Warning[] = [];
  readonly listener = new Listener();
  /** Factors that are as stable as they can be made. */
  private readonly sharpest = new WeakSet<Factorization>();
  readonly executor: Executor;
  store: BlockStore;
  /** What is to be freed once no call is under way. */
  private readonly retired: (() => void)[] = [];
  private readonly turns = new Turns(1);
  /** The calls that have been made and have not ended, and how many of them are factorizations. */
  private pending = 0;
  private factoring = 0;
  private disposed = false;

  constructor(
    private readonly plugins: Plugins,
    private analyzed: Analyzed,
  ) {
    this.executor = plugins.executor;
    this.store = plugins.storage.open();
  }

  factorize(matrix: CscMatrix, changes: FactorizeChanges): Promise<void> {
    const { signal } = changes.call;
    this.admit(matrix);
    const run = async (): Promise<void> => {
      const request = this.requestWith(changes);
      if (this.store.ready) await this.store.ready();
      return this.executor.run(this.replace(matrix, request));
    };
    return this.queue("write", () => factorizations.take(run, signal), signal);
  }

  factorizeSync(matrix: CscMatrix, changes: FactorizeChanges): void {
    this.admit(matrix);
    this.block("write", changes.call, this.replace(matrix, this.requestWith(changes)));
  }

  /** Runs an operation on the factors, after the calls before it. */
  use<T>(options: CallOptions, operation: Operation<T>): Promise<T> {
    this.admit();
    return this.queue("read", () => this.executor.run(this.withFactors(options, operation)), options.signal);
  }

  useSync<T>(options: CallOptions, operation: Operation<T>): T {
    this.admit();
    // Factors that a failure has lost are first made again.
    return this.block(this.current ? "read" : "write", options, this.withFactors(options, operation));
  }

  /** Lends the factors, after the calls before it, to a reader that awaits other things than jobs. */
  lend<T>(options: CallOptions, read: (factorization: Factorization) => Promise<T>): Promise<T> {
    this.admit();
    const steps = this.withFactors(options, function* () {});
    const run = () => this.executor.run(steps).then(() => read(this.current as Factorization));
    return this.queue("read", run, options.signal);
  }

  /** The factors as they are now, for what is read without a job. They are made again if a failure lost them. */
  inspect(): Factorization {
    this.admit();
    if (!this.current || this.factoring > 0) this.useSync({}, function* () {});
    return this.current as Factorization;
  }

  /** Whether a method such as `inertia` may run a job. It cannot await one, and one rank may be calling it alone. */
  get mayBlock(): boolean {
    return this.plugins.scheduler.runSync !== undefined && !this.executor.collective;
  }

  /** Calls that were made earlier still finish. */
  dispose(): void {
    this.disposed = true;
    if (this.pending > 0) return;
    this.current?.blocks.release();
    this.current = null;
    this.store.dispose();
  }

  private admit(matrix?: CscMatrix): void {
    if (this.disposed) throw new MultifrontError("DISPOSED", "These factors have been disposed of. Factorize again.");
    if (matrix) checkPattern(this.analyzed.matrix, matrix);
  }

  private requestWith(changes: FactorizeChanges): FactorizeRequest {
    const request = applyChanges(changes, this.request);
    checkSettings(this.analyzed, request.settings);
    return request;
  }

  private async queue<T>(access: Access, run: () => Promise<T>, signal: AbortSignal | undefined): Promise<T> {
    this.begin(access);
    try {
      return await this.turns.take(run, signal);
    } finally {
      this.end(access);
    }
  }

  /** Solves may overlap one another, but nothing can overlap a factorization, and a blocking call cannot wait. */
  private block<T>(access: Access, { signal }: CallOptions, steps: Steps<T>): T {
    throwIfAborted(signal);
    if (this.factoring > 0 || (access === "write" && this.pending > 0)) {
      throw new MultifrontError(
        "UNSUPPORTED",
        "Another call on these factors has not ended. Await it before a blocking one.",
      );
    }
    this.begin(access);
    try {
      return this.executor.runSync(steps);
    } finally {
      this.end(access);
    }
  }

  private begin(access: Access): void {
    this.pending++;
    if (access === "write") this.factoring++;
  }

  private end(access: Access): void {
    this.pending--;
    if (access === "write") this.factoring--;
    if (this.pending === 0) for (const free of this.retired.splice(0)) free();
    if (this.disposed) this.dispose();
  }

  /** A refactorization that failed has overwritten the factors, so those of the last good matrix are made again. */
  private *withFactors<T>(options: CallOptions, operation: Operation<T>): Steps<T> {
    if (!this.current) {
      const { info, warnings, request } = this;
      const quietly = { settings: request.settings, call: { signal: options.signal }, onWarning: () => {} };
      yield* this.replace(this.matrix, quietly, info.precision);
      Object.assign(this, { info, warnings, request });
    }
    const { scheduler, executor } = this.plugins;
    const call = { signal: options.signal, onProgress: options.onProgress, scheduler, executor };
    return yield* operation(call, this.current as Factorization, this);
  }

  warn(warning: Warning): void {
    if (!isNews(warning, this.warnings)) return;
    this.warnings = [...this.warnings, warning];
    this.info = { ...this.info, warnings: [...this.info.warnings, warning.message] };
    this.listener.tell(warning, this.request.onWarning);
  }

  *promote(call: Call, wanted: Stability = "sound"): Steps<Factorization> {
    if (this.current?.precision !== "mixed") return this.current as Factorization;
    const attempt: Attempt = { ...this.attemptBeside(call), precision: "double", wanted };
    const why = promotionWarning("A call could not reach double accuracy from single factors");
    yield* this.improve(attempt, factorizeMatrix(attempt, this.analyzed), [why]);
    return this.current;
  }

  *sharpen(call: Call): Steps<Factorization> {
    const factorization = yield* this.promote(call, "sharp");
    const remedy = !this.sharpest.has(factorization) && (yield* improvementFor(call, factorization));
    if (remedy) {
      const attempt = this.attemptBeside(call);
      yield* this.improve(attempt, tryRemedy(remedy, attempt, factorization.analyzed), []);
    }
    this.sharpest.add(this.current as Factorization);
    return this.current as Factorization;
  }

  /** The factors in use stay until no call is left that may be reading them, so better ones need another store. */
  private attemptBeside({ signal }: Call): Attempt {
    const current = this.current as Factorization;
    const store = this.plugins.storage.open();
    this.retired.push(() => {
      if (store !== this.store) store.dispose();
    });
    const attempt = this.attempt(this.matrix, { ...this.request, call: { signal } }, current.precision, current);
    return { ...attempt, place: { ...attempt.place, store }, pivoting: current.pivoting, wanted: "sharp" };
  }

  /** Replaces the factors in use by those that `steps` make of the same matrix. If they make none, the old ones stay. */
  private *improve(attempt: Attempt, steps: Steps<Factored | null>, reasons: readonly Warning[]): Steps<void> {
    const began = performance.now();
    const factored = yield* steps;
    if (!factored) return;
    const { factorization, warnings } = factored;
    const { blocks } = this.current as Factorization;
    this.retired.push(() => {
      blocks.release();
      blocks.store.dispose();
    });
    this.store = attempt.place.store;
    const reanalyzed = this.info.reanalyzed || factorization.analyzed !== this.analyzed;
    this.adopt({ factorization, warnings: this.warnings }, reanalyzed, began);
    for (const warning of [...reasons, ...warnings]) this.warn(warning);
  }

  private *replace(
    matrix: CscMatrix,
    request: FactorizeRequest,
    precision = this.analyzed.settings.precision,
  ): Steps<void> {
    const began = performance.now();
    const before = this.current;
    // Solves may have grown the workspace, and the pool hands a large one only to a request for as much.
    const bytesBefore = before?.blocks.home?.touchedBytes ?? before?.outcome.heapBytes ?? 0;
    const attempt = this.attempt(matrix, request, precision, before, bytesBefore);
    before?.blocks.release();
    this.current = null;
    const factored = yield* factorizeMatrix(attempt, this.analyzed);
    try {
      this.listener.announce(factored.warnings, request.onWarning);
    } catch (error) {
      factored.factorization.blocks.release();
      throw error;
    }
    this.adopt(factored, factored.factorization.analyzed !== this.analyzed, began);
    this.matrix = matrix;
    this.request = { ...request, call: {} };
  }

  /** What the factorization `before` has shown need not be found out again. */
  private attempt(
    matrix: CscMatrix,
    { call, settings }: FactorizeRequest,
    precision: Precision,
    before: Factorization | null,
    bytesBefore = 0,
  ): Attempt {
    const { kernel, storage, scheduler, executor, memoryLimits } = this.plugins;
    const choleskyWasBarred = before && watchesPivots(before.settings);
    return {
      call: { ...call, scheduler, executor },
      matrix,
      settings,
      place: { kernel, storage, store: this.store, memoryLimits, bytesBefore },
      // Null and static pivots need LDLᵀ even for a definite matrix, so then it says nothing against Cholesky.
      indefinite: before?.blocks.layout.kind === "ldlt" && !choleskyWasBarred,
      precision,
      // The strictest pivoting is too slow to go on with unless it is needed.
      pivoting: this.info?.stabilized ? "strict" : "ordinary",
      wanted: "sound",
    };
  }

  adopt(factored: Factored, reanalyzed: boolean, began: number): void {
    this.info = describeFactors(factored, reanalyzed, (performance.now() - began) / 1000);
    this.warnings = factored.warnings;
    this.current = factored.factorization;
    this.analyzed = factored.factorization.analyzed;
  }
}

/** Each kind of doubt is told once. One about lost digits is not told after one about singularity. */
function isNews({ doubt, message }: Warning, told: readonly Warning[]): boolean {
  const repeats = (other: Warning): boolean =>
    doubt ? other.doubt === doubt || (doubt === "digits" && other.doubt === "singular") : other.message === message;
  return !told.some(repeats);
}

function checkPattern(analyzed: CscMatrix, matrix: CscMatrix): void {
  const triangles = analyzed.symmetry !== "general" && matrix.symmetry !== "general";
  const [original, changed] = triangles ? [analyzed, matrix] : [toGeneral(analyzed), toGeneral(matrix)];
  if (samePattern(original, changed)) return;
  throw invalidInput(
    `The matrix does not have the pattern that was analysed: ${patternDifference(original, changed)}. ` +
      "Analyse it again, or keep one pattern by storing explicit zeros.",
  );
}
