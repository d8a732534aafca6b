import { compiledAnalyzer, type FactorInfo, type SolverOptions, type SupernodalOptions } from "@multifront/core";
import { InvalidArgumentError, Option } from "commander";
import { metric, type Row } from "./summary.js";

const ANALYZERS = {
  auto: {},
  classical: { assembly: "classical", allocation: "terminal" },
  "last-in-place": { assembly: "last-in-place", allocation: "terminal" },
  "max-in-place": { assembly: "max-in-place", allocation: "terminal" },
  "in-place": { assembly: "in-place", allocation: "terminal" },
  flexible: { allocation: "flexible" },
  total: { minimize: "total" },
  active: { minimize: "active" },
  "min-io": { minimize: "io" },
} satisfies Record<string, SupernodalOptions>;

export interface MemoryFlags {
  memory?: number;
  outOfCore?: string;
  analyzer?: keyof typeof ANALYZERS;
}

function byteCount(text: string): number {
  const [, digits, prefix] = /^(\d+\.?\d*|\.\d+) ?(?:([KMGT])i?)?B?$/i.exec(text.trim()) ?? [];
  const bytes = Math.floor(Number(digits) * 1024 ** " KMGT".indexOf(prefix?.toUpperCase() ?? " "));
  if (bytes >= 1 && Number.isSafeInteger(bytes)) return bytes;
  throw new InvalidArgumentError("Expected a size such as 512M or 1.5G: bytes, or K, M, G or T as powers of 1024.");
}

export function memoryFlags(): Option[] {
  return [
    new Option("--memory <size>", "the most that the solver may allocate, such as 512M").argParser(byteCount),
    new Option("--out-of-core <dir>", "keep factors in scratch files there, and whatever else exceeds --memory"),
    new Option("--analyzer <name>", "the model of memory that fronts are ordered for").choices(Object.keys(ANALYZERS)),
  ].map((option) => option.helpGroup("Memory:"));
}

export async function memoryOptions({ memory, outOfCore, analyzer }: MemoryFlags): Promise<Partial<SolverOptions>> {
  return {
    memory,
    ...(outOfCore !== undefined && { storage: (await import("@multifront/ooc")).outOfCore({ directory: outOfCore }) }),
    ...(analyzer && { analyzer: compiledAnalyzer(ANALYZERS[analyzer]) }),
  };
}

/** The keys that join the `memoryBytes` of a report. */
export function memoryReport({ memory, outOfCore }: MemoryFlags): { memoryBudget: number | null; outOfCore: boolean } {
  return { memoryBudget: memory ?? null, outOfCore: outOfCore !== undefined };
}

export function memoryRow({ memoryBytes, factorBytes, spilledBytes }: FactorInfo, flags: MemoryFlags): Row {
  const budget = flags.memory === undefined ? "" : ` of a budget of ${metric(flags.memory, "B")}`;
  const place = flags.outOfCore === undefined ? "in core" : "on disk";
  const spilled = spilledBytes > 0 ? `, ${metric(spilledBytes, "B")} spilled` : "";
  return ["Memory", `${metric(memoryBytes, "B")}${budget}; ${metric(factorBytes, "B")} of factors ${place}${spilled}`];
}
