/** A binary heap of whole numbers, least `key` first, and least number among equals. */
export class MinHeap {
  private readonly items: number[] = [];

  constructor(private readonly key: ArrayLike<number>) {}

  get size(): number {
    return this.items.length;
  }

  push(item: number): void {
    const { items } = this;
    let at = items.length;
    for (; at > 0 && this.precedes(item, items[(at - 1) >> 1]); at = (at - 1) >> 1) items[at] = items[(at - 1) >> 1];
    items[at] = item;
  }

  pop(): number {
    const { items } = this;
    const [first] = items;
    const last = items.pop() as number;
    if (items.length === 0) return first;
    let at = 0;
    for (let child = 1; child < items.length; at = child, child = 2 * at + 1) {
      if (child + 1 < items.length && this.precedes(items[child + 1], items[child])) child++;
      if (!this.precedes(items[child], last)) break;
      items[at] = items[child];
    }
    items[at] = last;
    return first;
  }

  private precedes(a: number, b: number): boolean {
    return this.key[a] < this.key[b] || (this.key[a] === this.key[b] && a < b);
  }
}
