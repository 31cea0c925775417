import { unwarp, warp } from '../costs/passage-odds.js';
import { clusterPlaces, nearestPlace } from './fit-view.js';
import { newComponent, walkPrior } from './priors.js';
import type { Camera, Candidate, Component, Node, Way } from './scene.js';

const DOOR_RADIUS = 0.4;
const MOST_DOORS = 5;
const FIRST_BIN = -1.5;
const BIN_COUNT = 110;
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

/** Zones gathered into a few doors: the door of each zone. */
function doorsOf({ view }: Camera): number[] {
  const centres = clusterPlaces(view.zones, DOOR_RADIUS, MOST_DOORS);
  return view.zones.map((zone) => nearestPlace(zone, centres));
}

const doorOf = (doors: number[], zones: number[]): number => doors[zones.indexOf(Math.max(...zones))];
const freeExit = (node: Node): number => Math.max(0, 1 - node.linkedOut);
const freeEntry = (node: Node): number => Math.max(0, 1 - node.linkedIn);

/** For each travel time: how well it accounts for the entries at a door, in `links`, which are in entry order. */
function scoreTimes(
  links: readonly Candidate[],
  shape: Shape,
  exitsPerSecond: number,
  share: number,
): Float64Array {
  const scores = new Float64Array(BIN_COUNT);
  const support = new Float64Array(BIN_COUNT);
  let [low, high] = [BIN_COUNT, -1];
  links.forEach((link, n) => {
    const { from, to, gapSeconds } = link;
    const odds = (freeExit(from) * link.evidence) / (exitsPerSecond * Math.sqrt(1 + gapSeconds ** 2));
    const steady = warp(gapSeconds) - shape.slope * (from.exit.pace + to.entry.pace);
    const start = Math.round((steady - FIRST_BIN) / BIN_WIDTH) - shape.reach;
    const [first, last] = [Math.max(0, start), Math.min(BIN_COUNT - 1, start + 2 * shape.reach)];
    for (let bin = first; bin <= last; bin++) support[bin] += odds * shape.kernel[bin - start];
    low = Math.min(low, first);
    high = Math.max(high, last);
    if (links[n + 1]?.to === to) return;
    const free = freeEntry(to);
    for (let bin = low; bin <= high; bin++) {
      if (support[bin] > 0) scores[bin] += free * Math.log1p((support[bin] * share) / (1 - share));
      support[bin] = 0;
    }
    [low, high] = [BIN_COUNT, -1];
  });
  return scores;
}

/** The best seed for each pair of doors, among the exits and entries that nothing accounts for yet; best first. */
export function findSeeds(way: Way): Seed[] {
  const [exitDoors, entryDoors] = [doorsOf(way.from), doorsOf(way.to)];
  const exitDoor = new Map(way.from.nodes.map((node) => [node, doorOf(exitDoors, node.exit.zones)]));
  const entryDoor = new Map(way.to.nodes.map((node) => [node, doorOf(entryDoors, node.entry.zones)]));
  const [exits, entries] = [new Float64Array(MOST_DOORS), new Float64Array(MOST_DOORS)];
  for (const [node, door] of exitDoor) exits[door] += freeExit(node);
  for (const [node, door] of entryDoor) entries[door] += freeEntry(node);
  const groups = Array.from({ length: MOST_DOORS ** 2 }, (): Candidate[] => []);
  for (const link of way.candidates) {
    if (freeExit(link.from) * freeEntry(link.to) < 0.02) continue;
    groups[exitDoor.get(link.from)! * MOST_DOORS + entryDoor.get(link.to)!].push(link);
  }
  const prior = walkPrior(way.travelSeconds, 0);
  const seeds: Seed[] = [];
  groups.forEach((links, pair) => {
    const [exit, entry] = [Math.floor(pair / MOST_DOORS), pair % MOST_DOORS];
    const fewest = Math.min(exits[exit], entries[entry]);
    if (fewest < 2.5 || links.length < 3) return;
    const share = (TAKING_SHARE * fewest) / entries[entry];
    const exitsPerSecond = (way.from.view.staysPerSecond * exits[exit]) / way.from.nodes.length;
    let best: Seed | undefined;
    for (const shape of SHAPES) {
      scoreTimes(links, shape, exitsPerSecond, share).forEach((gain, bin) => {
        const warped = FIRST_BIN + bin * BIN_WIDTH;
        const unlikely = 3 * Math.log1p(((warped - prior.warped) / prior.doubt) ** 2 / 5);
        const score =
          gain + entries[entry] * Math.log(1 - share) - unlikely + Math.log(shape.spread / prior.doubt);
        if (!best || score > best.score) best = { score, warped, shape, exitDoor: exit, entryDoor: entry };
      });
    }
    seeds.push(best!);
  });
  return seeds.sort((a, b) => b.score - a.score);
}

export function seededComponent(way: Way, seed: Seed, share: number): Component {
  const component = newComponent(way, 'walk', {
    ...walkPrior(way.travelSeconds, share),
    warped: seed.warped,
  });
  const { passage } = component;
  passage.exitShare = doorsOf(way.from).map((door) => (door === seed.exitDoor ? TAKING_SHARE : 0.05));
  passage.entryShare = doorsOf(way.to).map((door) => (door === seed.entryDoor ? TAKING_SHARE : 0.05));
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
