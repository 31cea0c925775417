import { describe, expect, it } from 'vitest';
import { brightnessTransfer } from '../../../coordinator-free/costs/histograms.js';
import { fitSiteModel } from '../../../coordinator-free/learning/fit-site.js';
import { costsAt, LEFT, siteOf, observationAt } from '../../support/hallway.js';

const site = siteOf({ ab: 10, bc: 10 }, { costs: 'paper' });
/** The same histogram for all three channels of both halves. */
const coloured = (...bins: number[]) => ({ histograms: Float32Array.from(Array(6).fill(bins).flat()) });

describe('with no training', () => {
  const costs = costsAt('b', site);

  it('equations 5 and 7: a link costs -log of one minus the Bhattacharyya distance, times the direction chance', () => {
    // The overlap is sqrt(0.5 * 0.98) + sqrt(0.5 * 0.02) = 0.8. Camera a has one neighbour, with four
    // borders.
    const cost = costs.linkCost(
      observationAt('a', 0, coloured(0.5, 0.5)),
      observationAt('b', 14, coloured(0.98, 0.02)),
    );
    expect(cost).toBeCloseTo(-Math.log((1 - Math.sqrt(0.2)) / 4), 5);
    expect(costs.virtualCost).toBe(25);
  });

  it('equation 8: every gap from a quarter to four times the mean costs the same, and no other is offered', () => {
    const costAfter = (gap: number) =>
      costs.linkCost(observationAt('a', 0, coloured(1)), observationAt('b', 4 + gap, coloured(1)));
    expect([2.4, 2.5, 10, 40, 40.1].map(costAfter)).toEqual([
      Infinity,
      ...Array(3).fill(Math.log(4)),
      Infinity,
    ]);
  });

  it('with no appearance, people are taken to arrive in the order that they left', () => {
    const [left, arrived] = [
      [0, 5].map((at) => observationAt('a', at)),
      [17, 30].map((at) => observationAt('b', at)),
    ];
    const inOrder = costs.linkCost(left[0], arrived[0]) + costs.linkCost(left[1], arrived[1]);
    const overtaking = costs.linkCost(left[0], arrived[1]) + costs.linkCost(left[1], arrived[0]);
    expect(inOrder).toBeLessThan(overtaking);
    expect(costs.linkCost(left[0], observationAt('b', 14))).toBe(Math.log(4));
  });

  it('links adjacent cameras only', () => {
    expect(costs.window('b')).toBeUndefined();
    expect(costsAt('c', site).window('a')).toBeUndefined();
  });

  it('list finite for people with no colour in common', () => {
    expect(
      costs.linkCost(observationAt('a', 0, coloured(1, 0)), observationAt('b', 14, coloured(0, 1))),
    ).toBeLessThan(50);
  });
});

describe('fitted to labels', () => {
  // Nine people go a, b, c and three go a, b, a. Camera b is one bin brighter, and the gap is 20 s.
  const people = Array.from({ length: 12 }, (_, i) => [
    observationAt('a', 200 * i, coloured(0.5, 0.5, 0, 0)),
    observationAt('b', 200 * i + 24, coloured(0, 0.5, 0.5, 0)),
    observationAt(i < 9 ? 'c' : 'a', 200 * i + 48, coloured(0.5, 0.5, 0, 0)),
  ]);
  const truth = new Map(people.flatMap((list, i) => list.map(({ id }): [string, string] => [id, `p${i}`])));
  const costs = costsAt('b', site, { model: fitSiteModel(site, people.flat(), { truth }) });
  const [first, middle, last] = people[0];

  it('takes the window from the walks, not from the site file', () => {
    expect(costs.window('a')).toEqual({ minSeconds: 5, maxSeconds: 80 });
  });

  it('equation 6: the transfer function undoes a change of brightness', () => {
    // All 12 entered on the left. One more is spread over the 5 directions, of which one is "unknown".
    expect(costs.linkCost(first, middle)).toBeCloseTo(-Math.log(12.2 / 13), 2);
  });

  it('equation 7: a direction of entry that nobody took is costly but possible', () => {
    const fromAbove = { ...middle, enterBox: [0.4, 0, 0.1, 0.3] as const };
    expect(costs.linkCost(first, fromAbove)).toBeCloseTo(-Math.log(0.2 / 13), 2);
    expect(costs.linkCost({ ...first, leaveBox: LEFT }, middle)).toBeCloseTo(Math.log(4), 2);
  });

  it('equation 9: a pair costs -log of the chance of the next camera, given the last two', () => {
    expect(costs.pairCost(first, middle, last)).toBeCloseTo(-Math.log(9.5 / 13), 2);
    expect(costs.pairCost(first, middle, people[11][2])).toBeCloseTo(-Math.log(3.5 / 13), 2);
  });

  it("a pair also compares the predecessor's and successor's colours", () => {
    const other = { ...last, ...coloured(0.98, 0.02, 0, 0) };
    const extra = costs.pairCost(first, middle, other) - costs.pairCost(first, middle, last);
    expect(extra).toBeCloseTo(-Math.log(1 - Math.sqrt(0.2)), 2);
  });
});

it('labels that show people coming back make a camera its own neighbour, for that way back only', () => {
  const people = Array.from({ length: 4 }, (_, i) =>
    [0, 12].map((at) => observationAt('b', 200 * i + at, coloured(1))),
  );
  const truth = new Map(people.flatMap((list, i) => list.map(({ id }): [string, string] => [id, `p${i}`])));
  const model = fitSiteModel(site, people.flat(), { truth });
  const costs = costsAt('b', site, { model });
  const [first, second] = people[0];
  expect(costs.window('b')).toEqual({ minSeconds: 2, maxSeconds: 32 });
  expect(costs.linkCost(first, second)).toBeCloseTo(-Math.log(4 / 5), 5);
  expect(costs.linkCost({ ...first, leaveBox: LEFT }, second)).toBe(Infinity);
  expect(costsAt('a', site, { model }).window('a')).toBeUndefined();
});

it('nobody is linked from a border by which the labels show only people who leave the site', () => {
  const gone = [0, 1, 2].map((i) => observationAt('a', 200 * i, { leaveBox: LEFT }));
  const truth = new Map(gone.map(({ id }) => [id, id]));
  const costs = costsAt('b', site, { model: fitSiteModel(site, gone, { truth }) });
  expect(costs.linkCost(gone[0], observationAt('b', 14))).toBe(Infinity);
  expect(costs.linkCost(observationAt('a', 0), observationAt('b', 14))).toBeCloseTo(Math.log(4), 5);
});

it('the brightness transfer matches cumulative histograms', () => {
  const bins = brightnessTransfer(
    coloured(0.2, 0.3, 0.5, 0).histograms,
    coloured(0, 0.2, 0.3, 0.5).histograms,
  );
  expect(bins.slice(0, 3)).toEqual([1, 2, 3]);
});
