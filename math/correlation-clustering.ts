// Correlation clustering: splits items into groups, given evidence for or against each two being together.
import { DisjointSets, groupByLabel } from './disjoint-sets.js';
import { type Correlations, improveToOptimum } from './exact-partition.js';

/** Graphs up to this size are solved exactly, unless that takes more than `MAX_BRANCHES`. */
const MAX_EXACT_NODES = 24;
const MAX_BRANCHES = 20_000;
/** Bounds the matrix. A larger graph is cut where its positive evidence is weakest. */
const MAX_COMPONENT_NODES = 1500;
const MAX_SWEEPS = 50;
const LEAST_GAIN = 1e-12;

/**
 * Adaptive-label iterated conditional modes (Bagon and Galun): each node in turn moves to the cluster that
 * rewards it most, or to a new one if all penalise it, until none moves. That lowers the energy of equation 5.5
 * in Ristani's thesis. Labels stay below `count`.
 */
export function adaptiveLabelIcm({ count, weights }: Correlations, labels: Int32Array): void {
  const gain = new Float64Array(count);
  for (let sweep = 0, moved = true; moved && sweep < MAX_SWEEPS; sweep++) {
    moved = false;
    for (let node = 0; node < count; node++) {
      gain.fill(0);
      for (let other = 0; other < count; other++) gain[labels[other]] += weights[node * count + other];
      // An unused label gains 0, so it is the new cluster.
      let best = labels[node];
      for (let label = 0; label < count; label++) if (gain[label] > gain[best] + LEAST_GAIN) best = label;
      moved ||= best !== labels[node];
      labels[node] = best;
    }
  }
}

/**
 * Repeatedly merges the two clusters that gain most by it. Moving one node at a time would miss such merges.
 */
function mergeGreedily({ count, weights }: Correlations): Int32Array {
  const between = weights.slice();
  const sets = new DisjointSets(count);
  const partner = new Int32Array(count);
  const live = Array.from({ length: count }, (_, node) => node);
  /** What each node gains by merging with its partner. */
  const gain = new Float64Array(count);
  const findPartner = (node: number): void => {
    partner[node] = node;
    gain[node] = 0;
    for (let i = 0; i < live.length; i++) {
      const weight = between[node * count + live[i]];
      if (weight <= gain[node]) continue;
      partner[node] = live[i];
      gain[node] = weight;
    }
  };
  live.forEach(findPartner);
  for (;;) {
    let kept = live[0];
    for (let i = 1; i < live.length; i++) if (gain[live[i]] > gain[kept]) kept = live[i];
    if (gain[kept] <= LEAST_GAIN) return Int32Array.from(partner, (_, node) => sets.rootOf(node));
    const absorbed = partner[kept];
    sets.join(kept, absorbed);
    live.splice(live.indexOf(absorbed), 1);
    for (let i = 0; i < live.length; i++) {
      const node = live[i];
      if (node === kept) continue;
      const weight = (between[kept * count + node] += between[absorbed * count + node]);
      between[node * count + kept] = weight;
      const lostPartner = partner[node] === kept || partner[node] === absorbed;
      if (lostPartner && weight < gain[node]) findPartner(node);
      else if (weight >= gain[node] && weight > 0) {
        partner[node] = kept;
        gain[node] = weight;
      }
    }
    findPartner(kept);
  }
}

/** Each node's cluster: AL-ICM from a greedy start, then the exact search if the graph is small. */
function partition(graph: Correlations): Int32Array {
  if (graph.count === 0) return new Int32Array(0);
  const labels = mergeGreedily(graph);
  adaptiveLabelIcm(graph, labels);
  if (graph.count > 2 && graph.count <= MAX_EXACT_NODES) improveToOptimum(graph, labels, MAX_BRANCHES);
  return labels;
}

type Correlate<Item> = (earlier: Item, later: Item) => number;

/** Nothing is gained by joining items that no chain of positive evidence connects. */
function positiveComponents<Item>(items: readonly Item[], correlate: Correlate<Item>): Item[][] {
  const sets = new DisjointSets(items.length);
  const isLarge = items.length > MAX_COMPONENT_NODES;
  const edges: [weight: number, u: number, v: number][] = [];
  for (let v = 1; v < items.length; v++) {
    for (let u = 0; u < v; u++) {
      if (!isLarge && sets.rootOf(u) === sets.rootOf(v)) continue;
      const weight = correlate(items[u], items[v]);
      if (weight > 0 && isLarge) edges.push([weight, u, v]);
      else if (weight > 0) sets.join(u, v);
    }
  }
  for (const [, u, v] of edges.sort((a, b) => b[0] - a[0])) sets.join(u, v, MAX_COMPONENT_NODES);
  return groupByLabel(items, (index) => sets.rootOf(index));
}

/**
 * Correlation clustering: the groups with the greatest total correlation inside them, each in the order of
 * `items`. A correlation is positive for "the same", negative for "different" and -Infinity for "impossible".
 */
export function clusterByCorrelation<Item>(items: readonly Item[], correlate: Correlate<Item>): Item[][] {
  return positiveComponents(items, correlate).flatMap((component) => {
    const count = component.length;
    if (count <= 2) return [component];
    const weights = new Float64Array(count * count);
    for (let v = 1; v < count; v++) {
      for (let u = 0; u < v; u++) {
        weights[u * count + v] = weights[v * count + u] = correlate(component[u], component[v]);
      }
    }
    const labels = partition({ count, weights });
    return groupByLabel(component, (index) => labels[index]);
  });
}
