import { grown } from './grow.js';

/** Union-find over the numbers from 0, with each set's size. */
export class DisjointSets {
  private parent = new Int32Array(16);
  private size = new Int32Array(16);

  constructor(count = 0) {
    this.reset(count);
  }

  reset(count: number): void {
    this.parent = grown(this.parent, count);
    this.size = grown(this.size, count).fill(1, 0, count);
    for (let item = 0; item < count; item++) this.parent[item] = item;
  }

  rootOf(item: number): number {
    const { parent } = this;
    for (; parent[item] !== item; item = parent[item]) parent[item] = parent[parent[item]];
    return item;
  }

  /** Returns false if the two are together already, or if their sets together would exceed `maxSize`. */
  join(first: number, second: number, maxSize = Infinity): boolean {
    const kept = this.rootOf(first);
    const absorbed = this.rootOf(second);
    if (kept === absorbed || this.size[kept] + this.size[absorbed] > maxSize) return false;
    this.parent[absorbed] = kept;
    this.size[kept] += this.size[absorbed];
    return true;
  }
}

/** The items that share a label, in order of first appearance. */
export function groupByLabel<Item>(items: readonly Item[], labelOf: (index: number) => unknown): Item[][] {
  const groups = new Map<unknown, Item[]>();
  items.forEach((item, index) => {
    const label = labelOf(index);
    const group = groups.get(label);
    if (group) group.push(item);
    else groups.set(label, [item]);
  });
  return [...groups.values()];
}
