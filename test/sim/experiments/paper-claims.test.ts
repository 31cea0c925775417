import { beforeAll, describe, expect, test } from 'vitest';
import { inertCosts } from '../../../coordinator-free/costs/inert-costs.js';
import type { CostModel } from '../../../coordinator-free/costs/cost-model.js';
import { createSite } from '../../../files/load-site.js';
import { Topology } from '../../../protocol/site/topology.js';
import { buildCostGraph, rowsOf } from '../../../sim/baselines/cost-graph.js';
import { solveDOpt } from '../../../sim/baselines/d-opt.js';
import { countForks } from '../../../sim/experiments/measure.js';
import { prepareMethods } from '../../../sim/experiments/methods.js';
import { linkInMemory } from '../../../sim/network/link-in-memory.js';
import { campus, office } from '../../../sim/world/built-in.js';
import { generateWorld, type World } from '../../../sim/world/world.js';

describe.each([campus, office])('on the $name', (scenario) => {
  let methods: ReturnType<typeof prepareMethods>;
  let world: World;
  beforeAll(async () => {
    methods = prepareMethods(await generateWorld(scenario, 'training', { histograms: true }));
    world = await generateWorld(scenario, 3, { histograms: true });
  });

  test("L-DD's energy equals MCF's, and its bound proves it", () => {
    const [exact, distributed] = [methods.MCF(world), methods['L-DD'](world)];
    expect(distributed.energy! / exact.energy!).toBeCloseTo(1, 5);
    expect(distributed.lowerBound! / exact.energy!).toBeCloseTo(1, 5);
    expect(countForks(distributed.rows)).toBe(0);
  });

  test("Q-DD's bound equals LR-MCF's within 0.1%", () => {
    const [central, distributed] = [methods['LR-MCF'](world), methods['Q-DD'](world)];
    expect(Math.abs(distributed.lowerBound! / central.lowerBound! - 1)).toBeLessThan(1e-3);
    expect(countForks(distributed.rows)).toBe(0);
  });
});

describe("in the paper's figure 10, where A and C both want B's observation,", () => {
  const edges = [{ between: ['A', 'B'] }, { between: ['B', 'C'] }] as { between: [string, string] }[];
  const cameras = { A: {}, B: {}, C: {} };
  const observations = [...'BAC'].map((camera, i) => ({
    id: `O${i + 1}`,
    camera,
    enter: 10 * i,
    leave: 10 * i + 1,
  }));
  const costsFor = (camera: string): CostModel => ({
    ...inertCosts(25),
    window: (from) => (from === 'B' && camera !== 'B' ? { minSeconds: 0, maxSeconds: 60 } : undefined),
    linkCost: () => (camera === 'A' ? 1 : 2),
  });

  test('D-opt forks the track', () => {
    const topology = new Topology(edges, false);
    const previous = solveDOpt(buildCostGraph(observations, costsFor), (camera) => topology.adjacent(camera));
    const rows = rowsOf(observations, previous);
    expect(rows.map((row) => row.previous)).toEqual([null, 'O1', 'O1']);
    expect(countForks(rows)).toBe(1);
  });

  test.each([
    ['batch', 'linear', 'subgradient'],
    ['batch', 'quadratic', 'subgradient'],
    ['batch', 'quadratic', 'admm'],
    ['online', 'quadratic', 'admm'],
  ] as const)('the peers do not: %s, %s, %s', (mode, energy, method) => {
    const site = createSite({ name: 'fork', cameras, edges, linking: { energy, method } });
    const { rows } = linkInMemory(site, observations, { mode, costsFor });
    expect(rows.map((row) => row.previous)).toEqual([null, 'O1', null]);
  });
});
