import fc from "fast-check";
import { expect, test } from "vitest";
import { cscOf, SparseMatrix } from "../../src/matrix/sparse-matrix.js";
import { eliminationFlops, factorEntries } from "../../src/plan/costs.js";
import { ASSEMBLE, FACTOR, FRONTS, STEP_FIELDS, UPDATE } from "../../src/plan/factor-tasks.js";
import { frontSize, pivotCount } from "../../src/plan/fronts.js";
import { buildPlan, type Plan } from "../../src/plan/plan.js";
import { NONE } from "../../src/plugins/graph.js";
import type { TaskGraph } from "../../src/plugins/scheduler.js";
import { matrixGraph } from "../../src/symbolic/matrix-graph.js";
import { supernodalAnalyzer } from "../../src/symbolic/supernodal-analyzer.js";

const range = (from: number, to: number) => Array.from({ length: to - from }, (_, k) => from + k);

/** Checks a property of the plans of random patterns. `entries` are (row, column) in the order of the values. */
function forPlans(check: (plan: Plan, entries: number[][], blockSize: number) => void): void {
  const problems = fc.record({
    n: fc.integer({ min: 20, max: 70 }),
    edges: fc.array(fc.tuple(fc.nat(), fc.nat()), { minLength: 50, maxLength: 110 }),
    symmetric: fc.boolean(),
    blockSize: fc.integer({ min: 2, max: 9 }),
    taskFlops: fc.constantFrom(0, 1e4, 1e5, 2e5),
  });
  const property = fc.property(problems, ({ n, edges, symmetric, ...granularity }) => {
    const pairs = edges.map(([i, j]) => [i % n, j % n]).map((pair) => (symmetric ? pair.sort((a, b) => b - a) : pair));
    const [rows, cols] = [0, 1].map((side) => pairs.map((pair) => pair[side]));
    const symmetry = symmetric ? "symmetric" : "general";
    const matrix = cscOf(SparseMatrix.fromTriplets({ shape: [n, n], rows, cols, values: rows.map(() => 1), symmetry }));
    const tree = supernodalAnalyzer().analyze(matrixGraph(matrix, null), Int32Array.from(range(0, n)), { symmetric });
    const entries = range(0, n).flatMap((j) =>
      range(matrix.start[j], matrix.start[j + 1]).map((k) => [matrix.rows[k], j]),
    );
    check(buildPlan(matrix, tree, null, granularity, false), entries, granularity.blockSize);
  });
  fc.assert(property, { seed: 1, numRuns: 25 });
}

function variablesOf({ fronts }: Plan, front: number): number[] {
  const { start, border, borderStart } = fronts;
  return [...range(start[front], start[front + 1]), ...border.subarray(borderStart[front], borderStart[front + 1])];
}

/** Whether one task is certain to have ended by the time another has, or is that task. */
function precedence({ size, start, successors }: TaskGraph): (first: number, second: number) => boolean {
  const before = range(0, size).map((task) => 1n << BigInt(task));
  for (let task = 0; task < size; task++) {
    for (const next of successors.subarray(start[task], start[task + 1])) {
      if (next <= task) expect.fail(`An edge leads back from ${task} to ${next}.`);
      before[next] |= before[task];
    }
  }
  return (first, second) => ((before[second] >> BigInt(first)) & 1n) === 1n;
}

test("the counts of entries and flops are those of eliminating one pivot after another", () => {
  for (let rows = 1; rows < 12; rows++) {
    for (let pivots = 0; pivots <= rows; pivots++) {
      const sum = (term: (below: number) => number) =>
        range(rows - pivots, rows).reduce((total, below) => total + term(below), 0);
      expect(
        [1, 2].flatMap((parts) => [factorEntries(rows, pivots, parts) + 0, eliminationFlops(rows, pivots, parts) + 0]),
      ).toEqual([
        sum((below) => below + 1),
        sum((below) => (below + 1) ** 2),
        sum((below) => 2 * below + 1),
        sum((below) => 2 * below ** 2 + below),
      ]);
    }
  }
});

test("a front's border is what eliminating the graph leaves its pivots joined to", () => {
  forPlans((plan, entries) => {
    const { start, count, parent, borderStart, inParent } = plan.fronts;
    const joined = range(0, plan.size).map(() => new Set<number>());
    for (const entry of entries) {
      const [i, j] = entry.map((variable) => plan.order.indexOf(variable));
      joined[Math.min(i, j)].add(Math.max(i, j));
    }
    for (let front = 0; front < count; front++) {
      const reached = range(start[front], start[front + 1]).flatMap((pivot) => [...joined[pivot]]);
      const border = [...new Set(reached)].filter((variable) => variable >= start[front + 1]).sort((a, b) => a - b);
      expect(variablesOf(plan, front).slice(pivotCount(plan.fronts, front))).toEqual(border);
      for (const variable of border) joined[border[0]].add(variable);
      const above = parent[front] === NONE ? [] : variablesOf(plan, parent[front]);
      expect([...inParent.subarray(borderStart[front], borderStart[front + 1])].map((index) => above[index])).toEqual(
        border,
      );
    }
  });
});

test("arrowheads put every entry at its own row and column, once", () => {
  forPlans((plan, entries) => {
    const { parts, start, other, source } = plan.arrowheads;
    const found: number[][] = [];
    for (let front = 0; front < plan.fronts.count; front++) {
      const variables = variablesOf(plan, front);
      for (const list of range(plan.fronts.start[front] * parts, plan.fronts.start[front + 1] * parts)) {
        for (const k of range(start[list], start[list + 1])) {
          const entry = [plan.order[variables[other[k]]], plan.order[Math.floor(list / parts)]];
          found[source[k] < 0 ? ~source[k] : source[k]] = source[k] < 0 || list % parts === 1 ? entry.reverse() : entry;
        }
      }
    }
    expect([found, source.length]).toEqual([entries, entries.length]);
  });
});

test("blocks tile each front, with a cut after its pivots", () => {
  forPlans(({ fronts, blocks }, _, blockSize) => {
    const columns = (from: number, to: number) =>
      range(from, to).flatMap((block) => range(blocks.offset[block], blocks.offset[block] + blocks.width[block]));
    for (let front = 0; front < fronts.count; front++) {
      expect(columns(blocks.start[front], blocks.start[front + 1])).toEqual(range(0, frontSize(fronts, front)));
      expect(columns(blocks.start[front], blocks.firstBorder[front])).toHaveLength(pivotCount(fronts, front));
    }
    expect(blocks.width.every((width) => width >= 1 && width <= blockSize)).toBe(true);
  });
});

test("the tasks of a factorization write a block one at a time, and read it only when it is complete", () => {
  forPlans((plan) => {
    const { fronts, blocks, factorTasks } = plan;
    const precedes = precedence(factorTasks.graph);
    const writers = range(0, blocks.count).map((): number[] => []);
    const needs: number[][] = [];
    for (let task = 0; task < factorTasks.graph.size; task++) {
      const [kind, front, block, operand] = factorTasks.steps.subarray(task * STEP_FIELDS);
      if (kind === FRONTS)
        for (const each of range(blocks.start[front], blocks.start[operand])) writers[each].push(task);
      if (kind === ASSEMBLE || kind === UPDATE || kind === FACTOR) writers[block].push(task);
      if (kind === UPDATE) needs.push([writers[operand].at(-1) as number, task]);
    }
    for (const tasks of writers) needs.push(...tasks.slice(1).map((task, k) => [tasks[k], task]));
    const last = (block: number) => writers[block].at(-1) as number;
    const blockOf = (front: number, index: number) =>
      range(blocks.start[front], blocks.start[front + 1]).findLast((block) => blocks.offset[block] <= index) as number;
    for (const [child, parent] of fronts.parent.entries()) {
      if (parent === NONE) continue;
      needs.push([last(blocks.firstBorder[child] - 1), writers[blocks.start[parent]][0]]);
      const above = variablesOf(plan, parent);
      for (const [index, variable] of variablesOf(plan, child).entries()) {
        if (index < pivotCount(fronts, child)) continue;
        needs.push([last(blockOf(child, index)), writers[blockOf(parent, above.indexOf(variable))][0]]);
      }
    }
    expect(writers.filter((tasks) => tasks.length === 0)).toEqual([]);
    expect(needs.filter(([first, second]) => !precedes(first, second))).toEqual([]);
  });
});

test("each group of a solve has a slot for every later variable that it updates, whose owner waits for it", () => {
  forPlans((plan) => {
    const { forward, backward, frontStart, slotStart, slotVariable, inboxStart, inbox } = plan.solveTasks;
    const [precedes, precedesBackward] = [precedence(forward), precedence(backward)];
    const ownerOf = (variable: number) => frontStart.findLastIndex((front) => plan.fronts.start[front] <= variable);
    const inboxes = range(0, forward.size).map((): number[] => []);
    for (let group = 0; group < forward.size; group++) {
      const touched = range(frontStart[group], frontStart[group + 1]).flatMap((front) => variablesOf(plan, front));
      const slots = range(slotStart[group], slotStart[group + 1]);
      const outside = new Set(touched.filter((variable) => ownerOf(variable) !== group));
      expect(slots.map((slot) => slotVariable[slot]).sort()).toEqual([...outside].sort());
      for (const slot of slots) {
        const owner = ownerOf(slotVariable[slot]);
        inboxes[owner].push(slot);
        expect(precedes(group, owner) && precedesBackward(forward.size - 1 - owner, forward.size - 1 - group)).toBe(
          true,
        );
      }
    }
    expect(inboxes.map((_, group) => [...inbox.subarray(inboxStart[group], inboxStart[group + 1])])).toEqual(inboxes);
  });
});
