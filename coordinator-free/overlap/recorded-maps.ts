// The maps of one pair of cameras over a finished recording. There are several if it is long, or a camera was knocked.
import type { FloorMap, MapPeriod } from '../../protocol/floor-map.js';
import { busySteps, periodOf } from './busy-steps.js';
import { type CameraPair, findMap, refined, sampleOf } from './camera-pair.js';
import { ALWAYS } from './track.js';
import { UPKEEP } from './tuning.js';

export interface RecordedMaps {
  /** In order, from -Infinity on. Each lasts until the next. Empty if there is no map at all. */
  periods: MapPeriod[];
  /** No map was found, though many people seemed to match. */
  doubtful: boolean;
}

export interface MapSources {
  /** From floor points, the site model or the store. */
  given?: FloorMap;
  /** Maps through a third camera at this time. */
  guessesAt(seconds: number): FloorMap[];
  fromNothing: boolean;
}

interface Stretch {
  steps: readonly number[];
  map?: FloorMap;
}

function split<Item>(items: readonly Item[], most: number): Item[][] {
  const parts = Math.ceil(items.length / most);
  const edge = (part: number): number => Math.round((part * items.length) / parts);
  return Array.from({ length: parts }, (_, part) => items.slice(edge(part), edge(part + 1)));
}

class Cover {
  doubtful = false;

  constructor(
    private readonly pair: CameraPair,
    private readonly sources: MapSources,
  ) {}

  /** Fits one map, and then covers afresh the first or last steps that it does not fit. */
  stretches(
    steps: readonly number[],
    known: FloorMap | undefined,
    fromNothing: boolean,
    depth = 0,
  ): Stretch[] {
    const kept = known && (refined(this.pair, steps, known) ?? known);
    let [first, end] = kept ? this.fitting(steps, kept) : [0, 0];
    let map = kept;
    if (first === end) {
      const guesses = [...(known ? [known] : []), ...this.sources.guessesAt(periodOf(steps).fromSeconds)];
      const trial = findMap(this.pair, steps, guesses, fromNothing);
      this.doubtful ||= trial?.verdict === 'doubtful' && depth === 0;
      map = trial?.verdict === 'overlap' ? trial.map : undefined;
      if (map) [first, end] = this.fitting(steps, map);
      // A camera that was knocked halfway gives two maps, of which each fits half.
      const halfFits = !map && trial && trial.fit.share >= UPKEEP.halfFitShare && depth === 0;
      if (halfFits && steps.length >= 2 * UPKEEP.checkSteps) return this.halves(steps, trial.map);
      if (first === end) return [{ steps }];
    }
    if ((first === 0 && end === steps.length) || depth > 1) return [{ steps, map }];
    const middle = steps.slice(first, end);
    const rest = (part: readonly number[]): Stretch[] =>
      part.length > 0 ? this.stretches(part, undefined, true, depth + 1) : [];
    return [
      ...rest(steps.slice(0, first)),
      { steps: middle, map: refined(this.pair, middle, map!) ?? map },
      ...rest(steps.slice(end)),
    ];
  }

  private halves(steps: readonly number[], guess: FloorMap): Stretch[] {
    for (const half of split(steps, steps.length / 2)) {
      const trial = findMap(this.pair, half, [guess], false);
      if (trial?.verdict === 'overlap') return this.stretches(steps, trial.map, true, 1);
    }
    return [{ steps }];
  }

  /** The steps that are left when those at either end that contradict the map are taken away. */
  private fitting(steps: readonly number[], map: FloorMap): [number, number] {
    const sample = sampleOf(this.pair, steps, map);
    const contradicts = (from: number, until: number): boolean | undefined =>
      sample?.contradicts(map, periodOf(steps.slice(Math.max(0, from), until)));
    // Each end moves in while the steps beside it contradict the map, or are too few to say.
    const moved = (limit: number, at: (count: number, length: number) => boolean | undefined): number => {
      let count = 0;
      for (let tried = 0; tried < limit; tried++) {
        const verdict = at(tried, UPKEEP.checkSteps);
        if (verdict === false) break;
        if (verdict) count = Math.min(limit, tried + UPKEEP.checkSteps);
      }
      while (count > 0 && at(count - 1, 1) === false) count--;
      return count;
    };
    const first = moved(steps.length, (count, length) => contradicts(count, count + length));
    const last = steps.length;
    return [
      first,
      last - moved(last - first, (count, length) => contradicts(last - count - length, last - count)),
    ];
  }
}

export function recordedMaps(pair: CameraPair, sources: MapSources): RecordedMaps {
  const cover = new Cover(pair, sources);
  const stretches: Stretch[] = [];
  let known = sources.given;
  let failures = 0;
  for (const steps of split(busySteps(pair.tracks, ALWAYS), UPKEEP.mostSteps)) {
    // Most pairs do not overlap, so the search is repeated ever more rarely: after 0, 1, 3, 7 and so on failures.
    const searches = (sources.fromNothing || known !== undefined) && (failures & (failures + 1)) === 0;
    const found = cover.stretches(steps, known, searches);
    const latest = found.findLast(({ map }) => map)?.map;
    failures = latest ? 0 : failures + 1;
    // The first map may fit earlier times too, in which too few people passed to learn it from.
    if (latest && !known) {
      const earlier = stretches.splice(0);
      for (const stretch of earlier) stretches.push(...cover.stretches(stretch.steps, latest, false, 2));
    }
    known = latest ?? known;
    stretches.push(...found);
  }
  if (stretches.length === 0 && known)
    return { periods: [{ fromSeconds: -Infinity, map: known }], doubtful: false };
  if (!stretches.some(({ map }) => map))
    return { periods: [], doubtful: cover.doubtful || known !== undefined };
  const periods = stretches.map(({ steps, map }, i) => ({
    fromSeconds: i === 0 ? -Infinity : periodOf(steps).fromSeconds,
    map: map ?? null,
  }));
  return { periods, doubtful: false };
}
