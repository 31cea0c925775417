import type { Coupling } from '../../protocol/camera-model.js';
import { couplingOdds, knownPace, unwarp } from '../costs/passage-odds.js';
import { hypot, Moments } from '../../math/statistics.js';
import { sum, zeros } from '../../math/vectors.js';
import { newComponent, walkPrior } from './priors.js';
import { MOST_DOORS, type Candidate, type Component, type Node, type Way } from './scene.js';

const LEAST_PEOPLE = 2.5;
const SIZE_CORRELATION = 0.55;
const PACE_CORRELATION = 0.45;
const FIRST_BIN = -2.46;
const BIN_COUNT = 130;
const BIN_WIDTH = 0.08;
/** The share of a door's people that a seed supposes to take the passage. */
const TAKING_SHARE = 0.6;

/** The guesses tried: a tight time that follows the walker's pace, a tight one that does not, a loose one. */
const SHAPES = [
  { slope: -0.4, spread: 0.08 },
  { slope: 0, spread: 0.12 },
  { slope: 0, spread: 0.3 },
].map((shape) => {
  const reach = Math.ceil((2.5 * shape.spread) / BIN_WIDTH);
  const kernel = Array.from(
    { length: 2 * reach + 1 },
    (_, i) => (0.4 / shape.spread) * Math.exp(-0.5 * (((i - reach) * BIN_WIDTH) / shape.spread) ** 2),
  );
  return { ...shape, reach, kernel };
});
type Shape = (typeof SHAPES)[number];

/** A travel time between two doors that occurs more often than chance would have it. */
export interface Seed {
  /** The logarithm of a likelihood ratio against chance, with the prior on the time. */
  score: number;
  warped: number;
  shape: Shape;
  exitDoor: number;
  entryDoor: number;
}

const freeExit = (node: Node): number => Math.max(0, 1 - node.linkedOut);
const freeEntry = (node: Node): number => Math.max(0, 1 - node.linkedIn);

/** A coupling of one measure, as it is expected to be before any link is known. */
function usualCoupling(from: number[], to: number[], correlation: number): Coupling {
  const [first, second] = [from, to].map((values) => {
    const moments = new Moments();
    for (const value of values) if (!Number.isNaN(value)) moments.add(value);
    return { mean: moments.mean(), spread: moments.spread(moments.mean(), 0, 1e-9) };
  });
  return {
    fromMean: first.mean,
    fromSpread: first.spread,
    toMean: second.mean,
    toSpread: second.spread,
    // Values that hardly vary would all seem to agree.
    correlation: Math.min(first.spread, second.spread) > 0.005 ? correlation : 0,
  };
}

/** What speaks for a link whatever the travel time: a free exit, and like looks, size and pace. */
function supportOn({ from: { nodes: before }, to: { nodes: after } }: Way): (link: Candidate) => number {
  const size = usualCoupling(
    before.map(({ size }) => size),
    after.map(({ size }) => size),
    SIZE_CORRELATION,
  );
  const pace = usualCoupling(
    before.map(({ exit }) => knownPace(exit)),
    after.map(({ entry }) => knownPace(entry)),
    PACE_CORRELATION,
  );
  return ({ from, to, evidence }) =>
    freeExit(from) *
    evidence *
    couplingOdds(size, from.size, to.size) *
    couplingOdds(pace, knownPace(from.exit), knownPace(to.entry));
}

const gains = new Float64Array(BIN_COUNT);
const support = new Float64Array(BIN_COUNT);

/** Fills `gains`: how well each travel time accounts for the entries in `links`, which are in entry order. */
function scoreTimes(
  links: readonly Candidate[],
  odds: readonly number[],
  { slope, reach, kernel }: Shape,
): void {
  gains.fill(0);
  let low = BIN_COUNT;
  let high = -1;
  for (let n = 0; n < links.length; n++) {
    const { from, to, warped } = links[n];
    const steady = warped - slope * (from.exit.pace + to.entry.pace);
    const start = Math.round((steady - FIRST_BIN) / BIN_WIDTH) - reach;
    const first = Math.max(0, start);
    const last = Math.min(BIN_COUNT - 1, start + 2 * reach);
    for (let bin = first; bin <= last; bin++) support[bin] += odds[n] * kernel[bin - start];
    low = Math.min(low, first);
    high = Math.max(high, last);
    if (n + 1 < links.length && links[n + 1].to === to) continue;
    const free = freeEntry(to);
    for (let bin = low; bin <= high; bin++) {
      const value = support[bin];
      gains[bin] += free * (value < 0.05 ? value : Math.log(1 + value));
      support[bin] = 0;
    }
    low = BIN_COUNT;
    high = -1;
  }
}

/** The best seed among the exits and entries that nothing accounts for yet, if it scores above `leastScore`. */
export function findSeed(way: Way, leastScore: number): Seed | undefined {
  const exits = zeros(MOST_DOORS);
  const entries = exits.slice();
  for (const node of way.from.nodes) exits[node.exitDoor] += freeExit(node);
  for (const node of way.to.nodes) entries[node.entryDoor] += freeEntry(node);
  const groups = new Map<number, Candidate[]>();
  for (const link of way.candidates) {
    const { from, to } = link;
    if (Math.min(exits[from.exitDoor], entries[to.entryDoor]) < LEAST_PEOPLE) continue;
    if (freeExit(from) * freeEntry(to) < 0.02) continue;
    const doors = from.exitDoor * MOST_DOORS + to.entryDoor;
    if (!groups.has(doors)) groups.set(doors, []);
    groups.get(doors)!.push(link);
  }
  if (groups.size === 0) return undefined;
  const supportOf = supportOn(way);
  const prior = walkPrior(way.travelSeconds, 0);
  let best: Seed | undefined;
  for (const links of groups.values()) {
    if (links.length < LEAST_PEOPLE) continue;
    const { exitDoor } = links[0].from;
    const { entryDoor } = links[0].to;
    const share = (TAKING_SHARE * Math.min(exits[exitDoor], entries[entryDoor])) / entries[entryDoor];
    const exitsPerSecond = exits[exitDoor] / way.from.busySeconds;
    const scale = share / (1 - share) / exitsPerSecond;
    const odds = links.map((link) => (scale * supportOf(link)) / hypot(1, link.gapSeconds));
    const price = -entries[entryDoor] * Math.log(1 - share);
    // No time can gain more than if every link fell on the peak of the tightest shape.
    if (sum(odds.map((value) => Math.log1p(value * SHAPES[0].kernel[SHAPES[0].reach]))) - price < leastScore)
      continue;
    for (const shape of SHAPES) {
      scoreTimes(links, odds, shape);
      const base = Math.log(shape.spread / prior.doubt) - price;
      for (let bin = 0; bin < BIN_COUNT; bin++) {
        const toBeat = best?.score ?? leastScore;
        if (base + gains[bin] <= toBeat) continue;
        const warped = FIRST_BIN + bin * BIN_WIDTH;
        const score = base + gains[bin] - 3 * Math.log1p(((warped - prior.warped) / prior.doubt) ** 2 / 5);
        if (score > toBeat) best = { score, warped, shape, exitDoor, entryDoor };
      }
    }
  }
  return best;
}

export function seededComponent(way: Way, seed: Seed, share: number): Component {
  const component = newComponent(way, 'walk', {
    ...walkPrior(way.travelSeconds, share),
    warped: seed.warped,
  });
  const { passage } = component;
  passage.exitShare = way.from.doors.map((door) => (door === seed.exitDoor ? TAKING_SHARE : 0.05));
  passage.entryShare = way.to.doors.map((door) => (door === seed.entryDoor ? TAKING_SHARE : 0.05));
  const { zones, staysPerSecond } = way.to.view;
  let [taking, all] = [0, 0];
  zones.forEach((zone, i) => {
    taking += (zone.entries + 0.1) * passage.entryShare[i];
    all += zone.entries + 0.1;
  });
  passage.perSecond = (staysPerSecond * taking) / all;
  passage.travel.typicalSeconds = unwarp(seed.warped);
  passage.travel.spread = 1.2 * seed.shape.spread;
  passage.travel.slopes[0] = passage.travel.slopes[3] = seed.shape.slope;
  return component;
}
