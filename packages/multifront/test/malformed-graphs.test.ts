// Compiled code does not check its indices, so these orderings must refuse a malformed graph before it gets there.
import { amd, amf, autoOrdering, nestedDissection, pord } from "multifront";
import { expect, test } from "vitest";

function ring(size, change = (lists) => lists) {
  const lists = change(Array.from({ length: size }, (_, v) => [(v + 1) % size, (v + size - 1) % size]));
  const start = new Int32Array(size + 1);
  for (let v = 0; v < size; v++) start[v + 1] = start[v] + lists[v].length;
  return { size, start, neighbours: Int32Array.from(lists.flat()) };
}

const adding = (size, vertex) => ring(size, (lists) => lists.with(3, [...lists[3], vertex]));

test.each([amd, amf, pord, nestedDissection, autoOrdering])("%o refuses malformed graphs", (factory) => {
  for (const size of [10, 2000]) {
    const valid = ring(size);
    const expected = factory().order(valid);
    for (const [graph, text] of [
      [adding(size, size), `vertex 3 lists ${size}`],
      [adding(size, -900), "vertex 3 lists -900"],
      [adding(size, 3), "vertex 3 lists 3"],
      [adding(size, 4), "vertex 3 lists 4"],
      [adding(size, 7), "from one end only"],
      [{ ...valid, size: size + 1 }, `start needs ${size + 2} entries`],
      [{ ...valid, size: 2.5 }, "its size is 2.5"],
      [{ ...valid, start: valid.start.with(5, 0) }, "start[5] must lie between"],
      [{ ...valid, neighbours: valid.neighbours.subarray(0, 7) }, "start[4] must lie between"],
      [{ ...valid, weights: Int32Array.of(1) }, "weights[1]"],
      [{ ...valid, last: Int32Array.of(size) }, "last[0]"],
    ]) {
      const refusal = expect.objectContaining({ code: "INVALID_INPUT", message: expect.stringContaining(text) });
      expect(() => factory().order(graph)).toThrow(refusal);
    }
    expect(factory().order(valid)).toEqual(expected);
  }
});
