// One rank of a system test: rank.js SCENARIO DIRECTORY. It writes what the scenario returns to DIRECTORY/RANK.json.
import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { blr } from "@multifront/blr";
import { problem } from "@multifront/gallery";
import { outOfCore } from "@multifront/ooc";
import { mpi } from "@multifront/scheduler-mpi";
import { parallel } from "@multifront/scheduler-parallel";
import * as cases from "./cases.js";

const [scenario, directory] = process.argv.slice(2);
const TINY = { messageBytes: 256, buffers: 2 };
const world = mpi(
  scenario === "seeded" ? TINY : { messageBytes: 2 ** 16, buffers: 4, hugePages: scenario !== "smallPages" },
);
const last = world.rank === world.size - 1;

async function each(inputs, run) {
  const results = [];
  for (const input of inputs) results.push(await run(input));
  return results;
}

function factorUntil(fault) {
  const factorize = { onProgress: () => last && fault() };
  return cases.factorOn(world, problem("poisson3d-12"), { analyze: { taskFlops: 0 }, factorize });
}

/** How many more mappings Linux has been advised to give huge pages, after a factorization with a large arena. */
async function countAdvised() {
  const count = () => readFileSync("/proc/self/smaps", "utf8").match(/^VmFlags:.* hg/gm)?.length ?? 0;
  const before = count();
  const factors = await cases.factorOn(world, problem("poisson3d-28"));
  const added = count() - before;
  factors.dispose();
  return added;
}

const SCENARIOS = {
  hugePages: countAdvised,
  smallPages: countAdvised,

  seeded: () => each([0, 1, 2, 3, 4, 5, 6], (seed) => cases.seededCase(world, seed)),

  async features() {
    await cases.methodsCase(world);
    const matrix = problem("poisson2d-20");
    const b = new Float64Array(400).fill(1);
    const factors = cases.solverOn(world).analyzeSync(matrix, { taskFlops: 0 }).factorizeSync(matrix);
    assert.ok(cases.backwardError(matrix, b, factors.solveSync(b)) < 1e-14);
    return {
      schurRows: await cases.schurCase(mpi, 1),
      pieces: await cases.piecesCase(mpi({ host: "coordinates" }), 6),
      errors: await cases.errorsCase(world),
    };
  },

  async plugins() {
    const threaded = mpi({ scheduler: parallel({ threads: 2, threshold: 0 }) });
    const storage = outOfCore({ directory });
    const compression = blr({ tolerance: 1e-6, leastFront: 100, clusterSize: 32, compressContributions: true });
    const runs = {
      plain: [world, {}],
      threads: [threaded, {}],
      stored: [threaded, { storage }],
      compressed: [world, { compression }],
      everything: [threaded, { storage, compression }],
    };
    const run = async ([name, [scheduler, plugins]]) => [name, await cases.gridCase(scheduler, "stokes3d-9", plugins)];
    return Object.fromEntries(await each(Object.entries(runs), run));
  },

  killed: () => factorUntil(() => process.kill(process.pid, "SIGKILL")),
  exitsInCall: () => factorUntil(() => process.exit(0)),
  leavesEarly: () =>
    last ? world.close() && "left" : factorUntil(() => {}).catch(({ code, message }) => `${code}: ${message}`),
};

writeFileSync(join(directory, `${world.rank}.json`), JSON.stringify(await SCENARIOS[scenario]()));
