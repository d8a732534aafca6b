// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { withRoom } from "./level.js";

/** The label of a node from which no sink can be reached. */
const CUT_OFF = 0x3fffffff;

export const SOURCE = 1;
export const SINK = 2;

/**
 * The lightest set of vertices that parts the sources of a network from its sinks, by first-in first-out push-relabel
 * with global relabelling (Goldberg and Tarjan, 1988). Vertex v is two nodes, its entrance 2v and its exit 2v + 1,
 * joined by an arc of v's weight. An edge is two unbounded arcs, each from an exit to an entrance.
 */
export class VertexCut {
  /** `SOURCE`, `SINK`, both or neither, for each vertex. */
  terminal: Int32Array = new Int32Array(0);
  private size = 0;
  private capacity: Int32Array = new Int32Array(0);
  private through: Int32Array = new Int32Array(0);
  /** The arcs from the exit of v are `start[v]` to `end[v] - 1`; `twin` is the arc of the same edge going back. */
  private start: Int32Array = new Int32Array(0);
  private end: Int32Array = new Int32Array(0);
  private entrance: Int32Array = new Int32Array(0);
  private twin: Int32Array = new Int32Array(0);
  private flow: Int32Array = new Int32Array(0);
  private label: Int32Array = new Int32Array(0);
  private excess: Int32Array = new Int32Array(0);
  private queue: Int32Array = new Int32Array(0);
  private waiting: Int32Array = new Int32Array(0);
  private waitingCount = 0;

  /** Empties the network, and makes room for `size` vertices of this summed degree. */
  reset(size: number, arcs: number): void {
    this.size = 0;
    this.terminal = withRoom(this.terminal, size);
    this.capacity = withRoom(this.capacity, size);
    this.through = withRoom(this.through, size);
    this.start = withRoom(this.start, size + 1);
    this.end = withRoom(this.end, size);
    this.entrance = withRoom(this.entrance, arcs);
    this.twin = withRoom(this.twin, arcs);
    this.flow = withRoom(this.flow, arcs).fill(0, 0, arcs);
    this.label = withRoom(this.label, 2 * size);
    this.excess = withRoom(this.excess, 2 * size).fill(0, 0, 2 * size);
    this.queue = withRoom(this.queue, 2 * size);
    this.waiting = withRoom(this.waiting, 2 * size);
  }

  addVertex(weight: number, maximumDegree: number): void {
    const vertex = this.size++;
    this.capacity[vertex] = weight;
    this.through[vertex] = 0;
    this.end[vertex] = this.start[vertex];
    this.start[vertex + 1] = this.start[vertex] + maximumDegree;
  }

  addEdge(one: number, other: number): void {
    const forward = this.end[one]++;
    const backward = this.end[other]++;
    this.entrance[forward] = 2 * other;
    this.entrance[backward] = 2 * one;
    this.twin[forward] = backward;
    this.twin[backward] = forward;
  }

  /** Finds the minimum cut nearest to the sinks. Returns false if that takes more than `sweeps` global relabellings. */
  solve(sweeps: number): boolean {
    // A source starts saturated. Its entrance then never gets a label, so it cannot end on the sinks' side.
    for (let vertex = 0; vertex < this.size; vertex++) {
      if ((this.terminal[vertex] & SOURCE) === 0) continue;
      this.through[vertex] = this.capacity[vertex];
      this.excess[2 * vertex + 1] = this.capacity[vertex];
    }
    for (let sweep = 0; sweep < sweeps; sweep++) {
      this.relabelGlobally();
      if (this.waitingCount === 0) return true;
      for (let budget = this.size; budget > 0 && this.waitingCount > 0; ) budget -= this.dischargeWaiting();
    }
    return false;
  }

  isOnSinkSide(vertex: number): boolean {
    return this.label[2 * vertex] !== CUT_OFF;
  }

  /** For a vertex not on the sinks' side: whether it is in the cut rather than on the sources' side. */
  isCut(vertex: number): boolean {
    return this.label[2 * vertex + 1] !== CUT_OFF;
  }

  /** Labels each node with its distance to a sink, and lists those with excess that can still get there. */
  private relabelGlobally(): void {
    const { size, terminal, label, queue } = this;
    label.fill(CUT_OFF, 0, 2 * size);
    this.waitingCount = 0;
    let tail = 0;
    for (let vertex = 0; vertex < size; vertex++) {
      if ((terminal[vertex] & SINK) === 0) continue;
      label[2 * vertex + 1] = 0;
      queue[tail++] = 2 * vertex + 1;
    }
    for (let head = 0; head < tail; head++) tail = this.labelPredecessors(queue[head], tail);
  }

  private labelPredecessors(node: number, queued: number): number {
    const { label, queue, entrance, flow } = this;
    const vertex = node >> 1;
    const distance = label[node] + 1;
    const through = this.through[vertex];
    const end = this.end[vertex];
    let tail = queued;
    if (this.excess[node] > 0 && distance > 1) this.waiting[this.waitingCount++] = node;
    if (label[node ^ 1] === CUT_OFF && (node & 1 ? through < this.capacity[vertex] : through > 0)) {
      label[node ^ 1] = distance;
      queue[tail++] = node ^ 1;
    }
    if ((node & 1) === 0) {
      for (let arc = this.start[vertex]; arc < end; arc++) {
        const exit = entrance[arc] + 1;
        if (label[exit] !== CUT_OFF) continue;
        label[exit] = distance;
        queue[tail++] = exit;
      }
    } else if (through > 0) {
      for (let arc = this.start[vertex]; arc < end; arc++) {
        if (flow[arc] === 0 || label[entrance[arc]] !== CUT_OFF) continue;
        label[entrance[arc]] = distance;
        queue[tail++] = entrance[arc];
      }
    }
    return tail;
  }

  /** Returns how many nodes it discharged. */
  private dischargeWaiting(): number {
    const { waiting: nodes, waitingCount: count } = this;
    this.waiting = this.queue;
    this.queue = nodes;
    this.waitingCount = 0;
    for (let k = 0; k < count; k++) {
      const node = nodes[k];
      while (this.excess[node] > 0 && this.label[node] !== CUT_OFF) this.push(node);
    }
    return count;
  }

  /** Relabels `node` to lie just above its lowest residual neighbour, and pushes there. */
  private push(node: number): void {
    const { label, entrance, twin, flow, excess, through } = this;
    const vertex = node >> 1;
    const isExit = (node & 1) === 1;
    const end = this.end[vertex];
    const inner = isExit ? through[vertex] : this.capacity[vertex] - through[vertex];
    const floor = label[node] - 1;
    let lowest = inner > 0 ? label[node ^ 1] : CUT_OFF;
    let best = -1;
    for (let arc = this.start[vertex]; arc < end && lowest > floor; arc++) {
      const height = label[isExit ? entrance[arc] : entrance[arc] + 1];
      if (height < lowest && (isExit || flow[twin[arc]] > 0)) {
        lowest = height;
        best = arc;
      }
    }
    label[node] = lowest < 2 * this.size ? lowest + 1 : CUT_OFF;
    if (label[node] === CUT_OFF) return;
    let amount = excess[node];
    let target = node ^ 1;
    if (best < 0) {
      amount = Math.min(amount, inner);
      through[vertex] += isExit ? -amount : amount;
    } else if (isExit) {
      target = entrance[best];
      flow[best] += amount;
    } else {
      target = entrance[best] + 1;
      amount = Math.min(amount, flow[twin[best]]);
      flow[twin[best]] -= amount;
    }
    if (excess[target] === 0 && lowest > 0) this.waiting[this.waitingCount++] = target;
    excess[node] -= amount;
    excess[target] += amount;
  }
}
