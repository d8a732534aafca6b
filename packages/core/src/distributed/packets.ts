// A packet is some variables' entries of the vectors of a solve: how many they are, as a double; the real numbers of
// each, as doubles; and then the variables.

type Numbers = Float64Array | Float32Array;

/** Variables on their way into a packet. */
export class Selection {
  length = 0;
  readonly variables: Int32Array;

  constructor(size: number) {
    this.variables = new Int32Array(size);
  }

  add(list: Int32Array): void {
    this.variables.set(list, this.length);
    this.length += list.length;
  }

  /** Those of `list` from `low` up to `high`. */
  addBetween(list: Int32Array, low: number, high: number): void {
    const { variables } = this;
    let at = this.length;
    for (let k = 0; k < list.length; k++) if (list[k] >= low && list[k] < high) variables[at++] = list[k];
    this.length = at;
  }

  addRange(first: number, end: number): void {
    for (let variable = first; variable < end; variable++) this.variables[this.length++] = variable;
  }

  dropFlagged(flags: Uint8Array): void {
    const { variables, length } = this;
    let at = 0;
    for (let k = 0; k < length; k++) if (!flags[variables[k]]) variables[at++] = variables[k];
    this.length = at;
  }

  /** Empties the selection. The list lasts until the next addition. */
  take(): Int32Array {
    const list = this.variables.subarray(0, this.length);
    this.length = 0;
    return list;
  }
}

/** Moves entries between packets and a vector that starts at `base`, and has `width` real numbers for each variable. */
export class Packets {
  /** By the logarithm of their size. A sweep makes a packet for each node, and fresh memory costs more than filling it. */
  private readonly spare: ArrayBufferLike[][] = [];

  constructor(
    private readonly base: number,
    private readonly width: number,
  ) {}

  read(numbers: Numbers, variables: Int32Array): Uint8Array {
    const { base, width } = this;
    const count = variables.length;
    const bytes = 8 + count * (8 * width + 4);
    const size = Math.ceil(Math.log2(bytes));
    const buffer = this.spare[size]?.pop() ?? new ArrayBuffer(2 ** size);
    const values = new Float64Array(buffer, 0, 1 + count * width);
    values[0] = count;
    for (let k = 0, to = 1; k < count; k++) {
      for (let at = base + variables[k] * width, end = at + width; at < end; at++) values[to++] = numbers[at];
    }
    new Int32Array(buffer, values.byteLength, count).set(variables);
    return new Uint8Array(buffer, 0, bytes);
  }

  /** Overwrites entries, but adds to those of the variables from `addFrom` on. Returns the packet's variables. */
  write(numbers: Numbers, { buffer, byteOffset, length }: Uint8Array, addFrom: number): Int32Array {
    const { base, width } = this;
    const values = new Float64Array(buffer, byteOffset, Math.floor(length / 8));
    const count = values[0];
    const variables = new Int32Array(buffer, byteOffset + 8 + 8 * count * width, count);
    for (let k = 0, from = 1; k < variables.length; k++) {
      const adds = variables[k] >= addFrom;
      for (let at = base + variables[k] * width, end = at + width; at < end; at++, from++) {
        numbers[at] = adds ? numbers[at] + values[from] : values[from];
      }
    }
    return variables;
  }

  zero(numbers: Numbers, variables: Int32Array): void {
    const { base, width } = this;
    for (let k = 0; k < variables.length; k++) {
      for (let at = base + variables[k] * width, end = at + width; at < end; at++) numbers[at] = 0;
    }
  }

  /** The packet must be the only use of its buffer. */
  recycle({ buffer }: Uint8Array): void {
    const size = Math.floor(Math.log2(buffer.byteLength));
    this.spare[size] ??= [];
    this.spare[size].push(buffer);
  }
}
