import { expect, test } from 'vitest';
import { adaptiveLabelIcm, clusterByCorrelation } from '../../math/correlation-clustering.js';
import { type Correlations, improveToOptimum } from '../../math/exact-partition.js';
import { Random } from '../../math/random.js';

function randomGraph(seed: number, count: number): Correlations {
  const random = new Random(seed);
  const weights = new Float64Array(count * count);
  for (let u = 0; u < count; u++) {
    for (let v = 0; v < u; v++) {
      weights[u * count + v] = weights[v * count + u] = random.chance(0.15)
        ? -Infinity
        : random.between(-1, 1);
    }
  }
  return { count, weights };
}

function reward({ count, weights }: Correlations, labels: ArrayLike<number>) {
  let sum = 0;
  for (let u = 0; u < count; u++)
    for (let v = 0; v < u; v++) if (labels[u] === labels[v]) sum += weights[u * count + v];
  return sum;
}

function bruteForce(graph: Correlations, labels: number[] = []): number {
  if (labels.length === graph.count) return reward(graph, labels);
  const choices = Math.max(-1, ...labels) + 2;
  return Math.max(...Array.from({ length: choices }, (_, label) => bruteForce(graph, [...labels, label])));
}

const singletons = (count: number) => Int32Array.from({ length: count }, (_, node) => node);

test('the exact search and the whole method reach the brute-force optimum', () => {
  for (let seed = 0; seed < 160; seed++) {
    const graph = randomGraph(seed, 1 + (seed % 8));
    const optimum = bruteForce(graph);
    const labels = singletons(graph.count);
    expect(improveToOptimum(graph, labels)).toBe(true);
    expect(reward(graph, labels)).toBeCloseTo(optimum, 9);

    const nodes = [...labels.keys()];
    const groups = clusterByCorrelation(nodes, (u, v) => graph.weights[u * graph.count + v]);
    expect(groups.flat().sort()).toEqual(nodes);
    const grouped = nodes.map((node) => groups.findIndex((group) => group.includes(node)));
    expect(reward(graph, grouped)).toBeCloseTo(optimum, 9);
  }
});

test('AL-ICM ends where no single move helps, and close to the optimum', () => {
  let reached = 0;
  let possible = 0;
  for (let seed = 0; seed < 60; seed++) {
    const graph = randomGraph(seed, 8);
    const labels = seed % 2 ? singletons(8) : new Int32Array(8);
    adaptiveLabelIcm(graph, labels);
    const moves = [...labels.keys()].flatMap((node) =>
      Array.from({ length: 9 }, (_, label) => reward(graph, labels.with(node, label))),
    );
    expect(Math.max(...moves)).toBeCloseTo(reward(graph, labels), 9);
    reached += reward(graph, labels);
    possible += bruteForce(graph);
  }
  expect(reached / possible).toBeGreaterThan(0.85);
});

test('a search that runs out says so and leaves the labels no worse', () => {
  const graph = randomGraph(1, 24);
  const labels = singletons(24);
  adaptiveLabelIcm(graph, labels);
  const before = reward(graph, labels);
  expect(improveToOptimum(graph, labels, 100)).toBe(false);
  expect(reward(graph, labels)).toBeGreaterThanOrEqual(before);
});

test('a negative edge is outvoted by its cluster, and an impossible one is not', () => {
  const cluster = (odd: number) =>
    clusterByCorrelation([0, 1, 2, 3], (u, v) => (u === 0 && v === 3 ? odd : 1));
  expect(cluster(-1)).toEqual([[0, 1, 2, 3]]);
  expect(cluster(-Infinity)).toHaveLength(2);
});

test.each([300, 1600])('%i noisy items fall into their planted groups', (count) => {
  const random = new Random(count);
  const noise = Array.from({ length: 9973 }, () => random.normal(0, 0.35));
  const personOf = (item: number) => Math.floor(item / 20);
  const groups = clusterByCorrelation(
    [...singletons(count)],
    (u, v) => (personOf(u) === personOf(v) ? 1 : -1) + noise[(u * count + v) % noise.length],
  );
  expect(groups.map((group) => [group.length, new Set(group.map(personOf)).size])).toEqual(
    Array(count / 20).fill([20, 1]),
  );
});
