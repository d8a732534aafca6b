import type { Command } from "commander";
import { coldStart } from "./cold-start.js";
import { cube16 } from "./cube16.js";
import { csem, exponents, lowRank } from "./low-rank.js";
import { mathjs } from "./mathjs.js";
import { mixed } from "./mixed.js";
import { mpi, mpiForecast } from "./mpi.js";
import { native } from "./native.js";
import { noDispose } from "./no-dispose.js";
import { orderingGrowth } from "./ordering-growth.js";
import { orderings } from "./orderings.js";
import { outOfCore } from "./out-of-core.js";
import { product } from "./product.js";
import { responsiveness } from "./responsiveness.js";
import { solves } from "./solves.js";
import { threads } from "./threads.js";
import { warm } from "./warm.js";

/** Each is a subcommand that checks its answers, and prints a table and then one line with its figure. */
export const EXPERIMENTS: readonly Command[] = [
  native,
  product,
  noDispose,
  orderings,
  orderingGrowth,
  threads,
  responsiveness,
  warm,
  mathjs,
  coldStart,
  solves,
  mixed,
  outOfCore,
  mpi,
  mpiForecast,
  lowRank,
  csem,
  exponents,
  cube16,
];
