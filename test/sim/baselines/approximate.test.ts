import { expect, test } from 'vitest';
import { Random } from '../../../math/random.js';
import { colourMeans, colourPrior, solveCInf } from '../../../sim/baselines/c-inf.js';
import { energyOfPredecessors } from '../../../sim/baselines/cost-graph.js';
import { solveDInf } from '../../../sim/baselines/d-inf.js';
import { solveDOpt } from '../../../sim/baselines/d-opt.js';
import { solveGreedily } from '../../../sim/baselines/greedy.js';
import { solveMht, solveMhtByEnergy } from '../../../sim/baselines/mht.js';
import { NormalInverseWishart } from '../../../sim/baselines/normal-inverse-wishart.js';
import { energyOf, graphOf, leastEnergy, randomGraph } from './graphs.js';

const everyOther = (camera: string) => [...'ABC'].filter((other) => other !== camera);

test('D-opt is exact when every camera sees the whole site', () => {
  for (let seed = 0; seed < 100; seed++) {
    const graph = randomGraph(seed);
    expect(energyOf(graph, solveDOpt(graph, everyOther), false)).toBeCloseTo(leastEnergy(graph, false), 8);
  }
});

test('MHT lets later evidence overturn a choice, which one leaf cannot', () => {
  const graph = graphOf('AABB', [
    [0, 2, 3],
    [1, 2, 2],
    [1, 3, 2],
  ]);
  expect([...solveMht(graph)]).toEqual([-1, -1, 0, 1]);
  expect([...solveMht(graph, 1)]).toEqual([-1, -1, 1, -1]);
});

test('MHT discounts a predecessor when a later one is alike too (equation 61)', () => {
  // The weights are 0.6 * (1 - 0.5) and 0.5.
  const graph = graphOf('AAB', [
    [0, 2, -Math.log(0.6)],
    [1, 2, -Math.log(0.5)],
  ]);
  expect([...solveMht(graph)]).toEqual([-1, -1, 1]);
});

test('MHT never forks a track', () => {
  for (let seed = 0; seed < 100; seed++) {
    const graph = randomGraph(seed);
    expect(energyOf(graph, solveMht(graph), false)).toBeLessThan(Infinity);
  }
});

test('MHT by energy is exact with leaves enough, and greedy with one', () => {
  for (let seed = 0; seed < 100; seed++) {
    const graph = randomGraph(seed, -3);
    const previous = solveMhtByEnergy(graph, Infinity);
    expect(energyOf(graph, previous, true)).toBeCloseTo(leastEnergy(graph, true), 8);
    expect(energyOfPredecessors(graph, previous)).toBeCloseTo(leastEnergy(graph, true), 8);
    expect(solveGreedily(graph)).toEqual(solveMhtByEnergy(graph, 1));
  }
});

test('an answer that forks, or uses a link that is no candidate, has no energy', () => {
  const graph = graphOf('ABB', [
    [0, 1, 1],
    [0, 2, 1],
  ]);
  const energies = [
    [-1, 0, -1],
    [-1, 0, 0],
    [-1, 0, 1],
  ].map((each) => energyOfPredecessors(graph, Int32Array.from(each)));
  expect(energies).toEqual([101, undefined, undefined]);
});

test('D-inf follows two people by their link costs', () => {
  const links: [number, number, number][] = [
    [0, 2, 5],
    [1, 2, 1],
    [0, 3, 1],
    [1, 3, 5],
    [2, 4, 1],
    [3, 4, 5],
  ];
  expect([...solveDInf(graphOf('AABBC', links), everyOther)]).toEqual([-1, -1, 1, 0, 2]);
});

test("D-inf remembers only a camera's last 25 observations", () => {
  const lastOf = (between: number) => {
    const walk = Array.from({ length: between - 1 }, (_, i): [number, number, number] => [i + 1, i + 2, 1]);
    const graph = graphOf(`${'A'.repeat(between + 1)}B`, [...walk, [0, between + 1, 1]]);
    return solveDInf(graph, everyOther).at(-1);
  };
  expect([lastOf(24), lastOf(25)]).toEqual([0, -1]);
});

test('C-inf tells people apart by colour when times and directions say nothing', () => {
  const random = new Random(1);
  const colourOf = (base: number[]) => base.map((value) => value + random.normal(0, 0.01));
  const someone = () => Array.from({ length: 6 }, () => random.next());
  const [red, blue] = [
    [0.9, 0.1, 0.1, 0.8, 0.2, 0.2],
    [0.1, 0.1, 0.9, 0.2, 0.2, 0.8],
  ];
  const links = [2, 3, 4, 5].flatMap((to) =>
    Array.from({ length: to }, (_, from): [number, number, number] => [from, to, 1]),
  );
  const prior = colourPrior(Array.from({ length: 50 }, someone));
  const colours = [red, blue, blue, red, red, blue].map(colourOf);
  expect([...solveCInf(graphOf('AABBCC', links), colours, prior)]).toEqual([-1, -1, 1, 0, 3, 2]);
});

test('colour means are the centres of the six histograms', () => {
  const histograms = new Float32Array(6 * 4);
  [0, 1, 2, 3, 2, 1].forEach((bin, channel) => (histograms[4 * channel + bin] = 1));
  expect(colourMeans(histograms)).toEqual([0, 0.25, 0.5, 0.75, 0.5, 0.25]);
});

test("the Normal-Inverse-Wishart's prediction is a density, and the order of points does not matter", () => {
  const prior = new NormalInverseWishart(
    [0, 0],
    1,
    [
      [1, 0.3],
      [0.3, 2],
    ],
    6,
  );
  const [a, b] = [
    [1, 0.5],
    [-0.5, 1],
  ];
  const belief = prior.updated(a, 1).updated(b, 1);
  let mass = 0;
  for (let x = -12; x < 12; x += 0.2) {
    for (let y = -12; y < 12; y += 0.2) mass += 0.04 * Math.exp(belief.logPredictive([x, y]));
  }
  expect(mass).toBeCloseTo(1, 3);
  const jointly = (first: number[], second: number[]) =>
    prior.logPredictive(first) + prior.updated(first, 1).logPredictive(second);
  expect(jointly(a, b)).toBeCloseTo(jointly(b, a), 6);
});
