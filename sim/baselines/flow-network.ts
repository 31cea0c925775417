// The minimum-cost flow solver of MCF and LR-MCF.

/** An arc of capacity 1. Nodes are numbered so that every arc leads to a higher number. */
export interface Arc {
  tail: number;
  head: number;
}

/** Rounding must not make a path of zero cost look like a gain. */
const LEAST_GAIN = 1e-9;

/** A binary heap of nodes by distance. A node may be in it more than once. */
class NodeHeap {
  size = 0;
  private readonly nodes: Int32Array;
  private readonly keys: Float64Array;

  constructor(capacity: number) {
    this.nodes = new Int32Array(capacity);
    this.keys = new Float64Array(capacity);
  }

  push(node: number, key: number): void {
    const { nodes, keys } = this;
    let at = this.size++;
    for (let parent = (at - 1) >> 1; at > 0 && keys[parent] > key; at = parent, parent = (at - 1) >> 1) {
      nodes[at] = nodes[parent];
      keys[at] = keys[parent];
    }
    nodes[at] = node;
    keys[at] = key;
  }

  pop(): number {
    const { nodes, keys } = this;
    const least = nodes[0];
    const last = --this.size;
    let at = 0;
    for (let child = 1; child < last; at = child, child = 2 * at + 1) {
      if (child + 1 < last && keys[child + 1] < keys[child]) child++;
      if (keys[child] >= keys[last]) break;
      nodes[at] = nodes[child];
      keys[at] = keys[child];
    }
    nodes[at] = nodes[last];
    keys[at] = keys[last];
    return least;
  }
}

/**
 * Minimum-cost flow from node 0 to the last node, by successive shortest paths. The cost is convex in the
 * amount sent, so stopping at the first path that gains nothing searches over every number of people.
 */
export class FlowNetwork {
  /** 1 for each arc in the last solution. */
  readonly flow: Uint8Array;
  private readonly tails: Int32Array;
  private readonly heads: Int32Array;
  /** Arcs grouped by tail: node n's are `outArcs[outStart[n]]` up to `outStart[n + 1]`. */
  private readonly outStart: Int32Array;
  private readonly outArcs: Int32Array;
  /** The used arcs into each node, as linked lists. They are the residual network's backward arcs. */
  private readonly firstUsed: Int32Array;
  private readonly nextUsed: Int32Array;
  private readonly potential: Float64Array;
  private readonly distance: Float64Array;
  private readonly reachedBy: Int32Array;
  private readonly settled: Uint8Array;
  private readonly heap: NodeHeap;

  constructor(
    private readonly nodeCount: number,
    arcs: readonly Arc[],
  ) {
    this.flow = new Uint8Array(arcs.length);
    this.tails = Int32Array.from(arcs, ({ tail }) => tail);
    this.heads = Int32Array.from(arcs, ({ head }) => head);
    this.outArcs = Int32Array.from(arcs.keys()).sort((a, b) => this.tails[a] - this.tails[b] || a - b);
    this.outStart = new Int32Array(nodeCount + 1);
    for (const { tail } of arcs) this.outStart[tail + 1]++;
    for (let node = 0; node < nodeCount; node++) this.outStart[node + 1] += this.outStart[node];
    this.firstUsed = new Int32Array(nodeCount);
    this.nextUsed = new Int32Array(arcs.length);
    this.potential = new Float64Array(nodeCount);
    this.distance = new Float64Array(nodeCount);
    this.reachedBy = new Int32Array(nodeCount);
    this.settled = new Uint8Array(nodeCount);
    this.heap = new NodeHeap(arcs.length + 1);
  }

  /** The least total cost. Every node must have a path to the sink. */
  solve(costs: Float64Array): number {
    this.flow.fill(0);
    this.firstUsed.fill(-1);
    this.startPotentials(costs);
    let total = 0;
    for (let cost = this.shortestPath(costs); cost < -LEAST_GAIN; cost = this.shortestPath(costs)) {
      this.augment();
      total += cost;
    }
    return total;
  }

  /** Distances to the sink make every reduced cost non-negative, and steer the search towards it. */
  private startPotentials(costs: Float64Array): void {
    const { potential, outStart, outArcs, heads } = this;
    potential[this.nodeCount - 1] = 0;
    for (let node = this.nodeCount - 2; node >= 0; node--) {
      let least = Infinity;
      for (let i = outStart[node]; i < outStart[node + 1]; i++) {
        least = Math.min(least, costs[outArcs[i]] + potential[heads[outArcs[i]]]);
      }
      potential[node] = least;
    }
  }

  /** Dijkstra on reduced costs, among paths that would lower the total. Returns the path's true cost. */
  private shortestPath(costs: Float64Array): number {
    const { potential, distance, settled, reachedBy, heap, outStart, outArcs, heads, tails, flow } = this;
    const sink = this.nodeCount - 1;
    const breakEven = potential[sink] - potential[0];
    distance.fill(breakEven);
    settled.fill(0);
    heap.size = distance[0] = 0;
    heap.push(0, 0);
    while (heap.size > 0 && !settled[sink]) {
      const node = heap.pop();
      if (settled[node]) continue;
      settled[node] = 1;
      const base = distance[node] - potential[node];
      for (let i = outStart[node], end = outStart[node + 1]; i < end; i++) {
        const arc = outArcs[i];
        const head = heads[arc];
        const through = base + costs[arc] + potential[head];
        if (through >= distance[head] || flow[arc] || settled[head]) continue;
        reachedBy[head] = arc;
        heap.push(head, (distance[head] = through));
      }
      for (let arc = this.firstUsed[node]; arc >= 0; arc = this.nextUsed[arc]) {
        const tail = tails[arc];
        const through = base - costs[arc] + potential[tail];
        if (through >= distance[tail] || settled[tail]) continue;
        reachedBy[tail] = arc;
        heap.push(tail, (distance[tail] = through));
      }
    }
    if (!settled[sink]) return 0;
    for (let node = 0; node <= sink; node++) potential[node] -= Math.min(distance[node], distance[sink]);
    return distance[sink] - breakEven;
  }

  private augment(): void {
    const { flow, firstUsed, nextUsed } = this;
    for (let node = this.nodeCount - 1; node !== 0;) {
      const arc = this.reachedBy[node];
      const head = this.heads[arc];
      flow[arc] ^= 1;
      if (flow[arc]) {
        nextUsed[arc] = firstUsed[head];
        firstUsed[head] = arc;
      } else if (firstUsed[head] === arc) {
        firstUsed[head] = nextUsed[arc];
      } else {
        let before = firstUsed[head];
        while (nextUsed[before] !== arc) before = nextUsed[before];
        nextUsed[before] = nextUsed[arc];
      }
      node = flow[arc] ? this.tails[arc] : head;
    }
  }
}
