// OSPA-T (Ristic, Vo, Clark and Vo), the distance between two sets of tracks that the JPDA paper reports. In
// its terms, the label of a reported track is the true person that it is assigned to.
import { groupBy, Numbering, sumOf } from '../math/collections.js';
import { bestMatching, PairTally, share } from './matching.js';

/** Where one track is in one frame. */
export interface TrackPoint {
  frame: number;
  id: number;
  x: number;
  y: number;
}

export interface OspaOptions {
  /** The most that one point can cost, in the points' units. A missing or false point costs this. */
  cutoff: number;
  /** What a wrong label costs, from 0 (plain OSPA) to the cutoff, which is the default. */
  labelPenalty?: number;
  /** 1 by default, where the two parts add up to the whole. */
  order?: number;
  /** The number of frames to average over. By default, those that hold a point. */
  frameCount?: number;
}

/** Means over frames, in the points' units. Lower is better. */
export interface OspaScores {
  ospaT: number;
  /** From distances and wrong labels. */
  location: number;
  /** From too many or too few points. */
  cardinality: number;
}

/** The work for a frame grows with its true points times its reported points. */
export function scoreOspaT(
  result: readonly TrackPoint[],
  truth: readonly TrackPoint[],
  options: OspaOptions,
): OspaScores {
  const { cutoff, labelPenalty = cutoff, order = 1 } = options;
  const [truePoints, reportedPoints] = [truth, result].map(numberedByFrame);
  const frames = [...new Set([...truePoints.keys(), ...reportedPoints.keys()])].map((frame) => [
    truePoints.get(frame) ?? [],
    reportedPoints.get(frame) ?? [],
  ]);
  const labels = labelTracks(frames, cutoff);
  const maxCost = cutoff ** order;
  const costs = frames.map(([people, tracks]) => {
    const pairs = people.flatMap((person, i) =>
      tracks.map((track, j) => {
        const penalty = labels.get(track.id) === person.id ? 0 : labelPenalty ** order;
        return { truth: i, result: j, saving: maxCost - distance(person, track) ** order - penalty };
      }),
    );
    const savingOf = ({ saving }: { saving: number }): number => saving;
    const [fewer, more] = [people.length, tracks.length].sort((a, b) => a - b);
    const location = Math.max(0, fewer * maxCost - sumOf(bestMatching(pairs, savingOf), savingOf)) / more;
    return { location, cardinality: ((more - fewer) * maxCost) / more };
  });
  const mean = (powerOf: (cost: (typeof costs)[number]) => number): number =>
    share(
      sumOf(costs, (cost) => powerOf(cost) ** (1 / order)),
      options.frameCount ?? frames.length,
    );
  return {
    ospaT: mean(({ location, cardinality }) => location + cardinality),
    location: mean(({ location }) => location),
    cardinality: mean(({ cardinality }) => cardinality),
  };
}

/**
 * Each track's person, by the least total distance over all frames. A frame that only one of the two is in
 * costs the cutoff, so a shared frame saves twice the cutoff less their distance.
 */
function labelTracks(frames: TrackPoint[][][], cutoff: number): Map<number, number> {
  const savings = new PairTally();
  for (const [people, tracks] of frames) {
    for (const person of people) {
      for (const track of tracks) {
        savings.add(person.id, track.id, 2 * cutoff - Math.min(cutoff, distance(person, track)));
      }
    }
  }
  return new Map(
    bestMatching(savings.pairs, ({ amount }) => amount).map(({ truth, result }) => [result, truth]),
  );
}

function numberedByFrame(points: readonly TrackPoint[]): Map<number, TrackPoint[]> {
  const ids = new Numbering<number>();
  const numbered = points.map(({ frame, id, x, y }) => ({ frame, id: ids.numberOf(id), x, y }));
  return groupBy(numbered, ({ frame }) => frame);
}

function distance(a: TrackPoint, b: TrackPoint): number {
  return Math.sqrt((a.x - b.x) ** 2 + (a.y - b.y) ** 2);
}
