// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { NONE } from "../plugins/graph.js";
import type { Assignment, AssignmentProblem } from "./assignment-problem.js";

/** Duals from the least costs of columns and rows, and a large matching among the edges that they make tight. */
export function initialAssignment(problem: AssignmentProblem): Assignment {
  const { size } = problem;
  const assignment = {
    rowOfColumn: new Int32Array(size).fill(NONE),
    columnOfRow: new Int32Array(size).fill(NONE),
    rowDuals: new Float64Array(size).fill(Infinity),
    columnDuals: new Float64Array(size),
  };
  reduceCosts(problem, assignment);
  if (problem.symmetric) matchMirrors(problem, assignment);
  matchGreedily(problem, assignment);
  return assignment;
}

function reduceCosts({ size, start, rows, costs }: AssignmentProblem, { rowDuals, columnDuals }: Assignment): void {
  for (let column = 0; column < size; column++) {
    const end = start[column + 1];
    if (start[column] === end) continue;
    let least = costs[start[column]];
    for (let k = start[column] + 1; k < end; k++) if (costs[k] < least) least = costs[k];
    columnDuals[column] = least;
    for (let k = start[column]; k < end; k++) {
      if (costs[k] - least < rowDuals[rows[k]]) rowDuals[rows[k]] = costs[k] - least;
    }
  }
}

/**
 * Gives each column without a tight diagonal an edge together with its mirror. The constraints of a saddle point then
 * choose first, and each takes the row and the column of one variable, which leaves the others their diagonals.
 */
function matchMirrors({ size, start, rows, costs }: AssignmentProblem, assignment: Assignment): void {
  const { rowOfColumn, columnOfRow, rowDuals, columnDuals } = assignment;
  for (let column = 0; column < size; column++) {
    if (rowOfColumn[column] !== NONE) continue;
    let choice = NONE;
    for (let k = start[column], end = start[column + 1]; k < end && choice !== column; k++) {
      const row = rows[k];
      if (columnOfRow[row] !== NONE || (choice !== NONE && row !== column)) continue;
      const tight = costs[k] === rowDuals[row] + columnDuals[column];
      if (tight && costs[k] === rowDuals[column] + columnDuals[row]) choice = row;
    }
    if (choice === NONE || choice === column) continue;
    rowOfColumn[column] = columnOfRow[column] = choice;
    rowOfColumn[choice] = columnOfRow[choice] = column;
  }
}

/** Gives each column a free row over a tight edge, its own if it can. */
function matchGreedily({ size, start, rows, costs }: AssignmentProblem, assignment: Assignment): void {
  const { rowOfColumn, columnOfRow, rowDuals, columnDuals } = assignment;
  for (let column = 0; column < size; column++) {
    if (rowOfColumn[column] !== NONE) continue;
    let choice = NONE;
    for (let k = start[column], end = start[column + 1]; k < end; k++) {
      const row = rows[k];
      if (columnOfRow[row] !== NONE || (choice !== NONE && row !== column)) continue;
      if (costs[k] === rowDuals[row] + columnDuals[column]) choice = row;
    }
    rowOfColumn[column] = choice;
    if (choice !== NONE) columnOfRow[choice] = column;
  }
}
