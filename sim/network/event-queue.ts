/**
 * The events of a discrete-event simulation, by whole millisecond. Many events share a time, so the binary
 * heap holds each time once and a map holds its events.
 */
export class EventQueue<Item> {
  private readonly heap: number[] = [];
  private readonly itemsAt = new Map<number, Item[]>();

  /** Infinity when nothing is due. */
  get nextMs(): number {
    return this.heap[0] ?? Infinity;
  }

  add(atMs: number, item: Item): void {
    const items = this.itemsAt.get(atMs);
    if (items) return void items.push(item);
    this.itemsAt.set(atMs, [item]);
    const { heap } = this;
    let at = heap.length;
    for (; at > 0 && heap[(at - 1) >> 1] > atMs; at = (at - 1) >> 1) heap[at] = heap[(at - 1) >> 1];
    heap[at] = atMs;
  }

  /** Removes and returns the events at `nextMs`, in the order in which they were added. */
  take(): Item[] {
    const { heap } = this;
    const items = this.itemsAt.get(heap[0])!;
    this.itemsAt.delete(heap[0]);
    const last = heap.pop()!;
    let at = 0;
    for (let child = 1; child < heap.length; at = child, child = 2 * at + 1) {
      if (child + 1 < heap.length && heap[child + 1] < heap[child]) child++;
      if (heap[child] >= last) break;
      heap[at] = heap[child];
    }
    if (heap.length > 0) heap[at] = last;
    return items;
  }
}
