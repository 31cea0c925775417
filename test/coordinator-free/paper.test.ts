// Algorithms 1 (L-DD) and 2 (Q-DD) of the paper, statement by statement. Every number can be checked by hand.
import { describe, expect, test } from 'vitest';
import { loadShare, splitProblem } from '../../coordinator-free/peer/problem-share.js';
import { CommonLinks } from '../../coordinator-free/solver/common-links.js';
import { LinkGraph } from '../../coordinator-free/solver/link-graph.js';
import { IN, NONE } from '../../coordinator-free/solver/sides.js';
import { Subgradient } from '../../coordinator-free/solver/subgradient.js';
import type { Problem } from '../../protocol/problem.js';
import { solveInMemory } from '../../sim/network/solve-in-memory.js';

// Camera b sees y2. It may follow y0 on camera a, or y1 on camera c, and y3 on camera a may follow it.
//
//   y0 (a) --p: 2--> y2 (b) --r: 4--> y3 (a)
//   y1 (c) --q: 4-->
//
// A virtual link costs 5. The pair (p, r) costs 3 more, and the pair (q, r) nothing.
const [P, Q, R] = [0, 1, 2];
const problem: Problem = {
  virtualCost: 5,
  cameras: ['a', 'c', 'b', 'a'],
  links: [
    [0, 2, 2],
    [1, 2, 4],
    [2, 3, 4],
  ],
  pairs: [[P, R, 3]],
};

/** The three cameras' solvers, stepped by hand. Values are given by camera, then by link. */
function network(energy: 'linear' | 'quadratic') {
  const cameras = [...splitProblem(problem)].map(([name, share]) => {
    const graph = new LinkGraph(problem.virtualCost, energy === 'quadratic' ? () => 0 : undefined);
    const common = new Map(['a', 'b', 'c'].map((other) => [other, new CommonLinks(graph)]));
    const linkOf = loadShare(share, graph, (other) => common.get(other)!);
    return { name, graph, common, linkOf, method: new Subgradient(graph) };
  });
  const byCopy = (value: (graph: LinkGraph, copy: number) => number) =>
    Object.fromEntries(
      cameras.map(({ name, graph, linkOf }) => [
        name,
        Object.fromEntries(linkOf.map((link, copy) => ['pqr'[link], value(graph, copy)])),
      ]),
    );
  const virtualCosts = 2 * problem.virtualCost * problem.cameras.length;
  const observations = cameras.flatMap((camera) =>
    [...camera.graph.subproblems].map((subproblem) => ({ ...camera, subproblem })),
  );
  return {
    solveSubproblems: () => cameras.forEach(({ method }) => method.solve()),
    adjustWeights() {
      for (const from of cameras) {
        for (const to of cameras)
          to.common.get(from.name)!.read(from.common.get(to.name)!.write(from.method, () => {}));
      }
      for (const { common, method } of cameras) common.forEach((links) => links.updateMultipliers(method));
    },
    // The graph keeps each weight less the virtual cost, which the paper leaves with the virtual link.
    weights: () =>
      byCopy(({ columns }, copy) => columns.cost[copy] + problem.virtualCost + columns.multiplier[copy]),
    primal: () => byCopy(({ columns }, copy) => columns.primal[copy]),
    lowerBound: () => cameras.reduce((sum, { method }) => sum + method.bound(), virtualCosts),
    activeLinks: () =>
      observations
        .map(({ graph, subproblem, linkOf }) => [graph.agreed(subproblem, IN), linkOf] as const)
        .flatMap(([copy, linkOf]) => (copy === NONE ? [] : linkOf[copy]))
        .sort(),
  };
}

function after(energy: 'linear' | 'quadratic', wholeRounds: number) {
  const cameras = network(energy);
  for (let round = 0; round < wholeRounds; round++) {
    cameras.solveSubproblems();
    cameras.adjustWeights();
  }
  return cameras;
}

describe('Algorithm 1, L-DD', () => {
  test("input: each of a link's two subproblems gets half its cost (equation 23)", () => {
    expect(network('linear').weights()).toEqual({ a: { p: 1, r: 2 }, b: { p: 1, q: 2, r: 2 }, c: { q: 2 } });
  });

  test('statement 3: each camera solves its two assignments (equation 25), and they differ on q', () => {
    const cameras = network('linear');
    cameras.solveSubproblems();
    // Every half is cheaper than a virtual link, but y2 may take only one predecessor.
    expect(cameras.primal()).toEqual({ a: { p: 1, r: 1 }, b: { p: 1, q: 0, r: 1 }, c: { q: 1 } });
    // Equation 17, as link in + link out: y0 has 5 + 1, y1 has 5 + 2, y2 has 1 + 2, and y3 has 2 + 5.
    expect(cameras.lowerBound()).toBe(23);
  });

  test('statement 4: only the weights of q change, by 5 * (x - 1/2) (equation 20), and their sum stays (equation 16)', () => {
    expect(after('linear', 1).weights()).toEqual({
      a: { p: 1, r: 2 },
      b: { p: 1, q: -0.5, r: 2 },
      c: { q: 4.5 },
    });
  });

  test('statement 1, again: y2 now prefers q, so the cameras differ on p, and the step is 5 / √2', () => {
    const cameras = after('linear', 2);
    expect(cameras.primal()).toEqual({ a: { p: 1, r: 1 }, b: { p: 0, q: 1, r: 1 }, c: { q: 1 } });
    // y0 has 5 + 1, y1 has 5 + 4.5, y2 has -0.5 + 2, and y3 has 2 + 5.
    expect(cameras.lowerBound()).toBe(24);
    const change = 5 / Math.SQRT2 / 2;
    expect(cameras.weights().a.p).toBeCloseTo(1 + change);
    expect(cameras.weights().b.p).toBeCloseTo(1 - change);
  });

  test('statement 6: in round 6 all agree, and the bound is the optimum (lemma 1)', () => {
    // The weights of p at a and b, then of q at b and c, going into each round:
    //   round 3:  2.77  -0.77  -0.50  4.50   y2 takes p, and y1 takes q
    //   round 4:  2.77  -0.77  -1.94  5.94   y2 takes q, and y1 the virtual link
    //   round 5:  4.02  -2.02  -0.69  4.69   y2 takes p, and y1 takes q
    //   round 6:  4.02  -2.02  -1.81  5.81   y2 takes p, and y1 the virtual link
    const cameras = after('linear', 6);
    expect(cameras.primal()).toEqual({ a: { p: 1, r: 1 }, b: { p: 1, q: 0, r: 1 }, c: { q: 0 } });
    // Equation 2: p and r cost 2 + 4, and four virtual links cost 20.
    expect(cameras.lowerBound()).toBeCloseTo(26);
    expect(cameras.activeLinks()).toEqual([P, R]);
  });
});

describe('Algorithm 2, Q-DD', () => {
  test('input: links are halved, and a pair cost stays whole with its observation (equation 27)', () => {
    expect(network('quadratic').weights()).toEqual(network('linear').weights());
  });

  test('statement 3: each observation searches its pairs (equation 29), and the pair cost turns y2 to q', () => {
    const cameras = network('quadratic');
    cameras.solveSubproblems();
    // For y2, (p, r) costs 1 + 2 + 3, and (q, r) costs 2 + 2.
    expect(cameras.primal()).toEqual({ a: { p: 1, r: 1 }, b: { p: 0, q: 1, r: 1 }, c: { q: 1 } });
    // y0 has 5 + 1, y1 has 5 + 2, y2 has 4, and y3 has 2 + 5.
    expect(cameras.lowerBound()).toBe(24);
  });

  test('statement 4: the weights of p change (equation 20)', () => {
    expect(after('quadratic', 1).weights()).toEqual({
      a: { p: 3.5, r: 2 },
      b: { p: -1.5, q: 2, r: 2 },
      c: { q: 2 },
    });
  });

  test('statement 7: a link that its subproblems differ on is left out, so even round 1 gives a feasible solution', () => {
    expect(after('quadratic', 1).activeLinks()).toEqual([Q, R]);
    // In round 2, (p, r) costs y2 -1.5 + 2 + 3, which is less than 4. Now y1 is alone in taking q.
    expect(after('quadratic', 2).activeLinks()).toEqual([P, R]);
  });

  test('statement 6: in round 7 all agree on q and r', () => {
    // By then p weighs 5.04 at a and -3.04 at b, and q weighs -0.92 at b and 4.92 at c.
    const cameras = after('quadratic', 7);
    expect(cameras.primal()).toEqual({ a: { p: 0, r: 1 }, b: { p: 0, q: 1, r: 1 }, c: { q: 1 } });
    // Equation 3: q and r cost 4 + 4, their pair nothing, and four virtual links 20. With p it would be 29.
    expect(cameras.lowerBound()).toBeCloseTo(28);
  });
});

test.for([
  ['linear', 'subgradient', 26, [P, R]],
  ['quadratic', 'subgradient', 28, [Q, R]],
  ['linear', 'admm', 26, [P, R]],
  ['quadratic', 'admm', 28, [Q, R]],
] as const)('whole peers prove the same %s optimum by %s', ([energy, method, optimum, links]) => {
  expect(solveInMemory(problem, { energy, method, maxRounds: 1000 })).toMatchObject({
    energy: optimum,
    optimal: true,
    links,
  });
});
