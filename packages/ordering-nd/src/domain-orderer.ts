// Compiled to WebAssembly: keep to the subset in tools/compiler/README.md.
import { type DissectionSettings, Dissector, type Domain, type Split } from "./dissector.js";
import type { WeightedGraph } from "./subgraph.js";

/**
 * A dissector that takes the vertices of one domain and gives them back rearranged, so that it can be compiled.
 * @workspace
 */
export class DomainOrderer {
  private readonly dissector: Dissector;
  private readonly order: Int32Array;

  constructor(graph: WeightedGraph, settings: DissectionSettings) {
    this.dissector = new Dissector(graph, settings);
    this.order = new Int32Array(graph.size);
  }

  split(members: Int32Array, domain: Domain): { readonly members: Int32Array; readonly split: Split | undefined } {
    const placed = this.place(members, domain);
    return { split: this.dissector.split(this.order, domain), members: placed };
  }

  dissect(members: Int32Array, domain: Domain): Int32Array {
    const placed = this.place(members, domain);
    this.dissector.dissect(this.order, domain);
    return placed;
  }

  orderLeaf(members: Int32Array, domain: Domain): Int32Array {
    const placed = this.place(members, domain);
    this.dissector.orderLeaf(this.order, domain);
    return placed;
  }

  private place(members: Int32Array, { first, end }: Domain): Int32Array {
    this.order.set(members, first);
    return this.order.subarray(first, end);
  }
}
