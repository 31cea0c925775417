// Two cameras whose map is wanted, as the first of them knows them.
import type { FloorMap } from '../../protocol/floor-map.js';
import { periodOf } from './busy-steps.js';
import { PairSample, type Trial } from './pair-sample.js';
import type { Track } from './track.js';

export interface CameraPair {
  cameras: FloorMap['cameras'];
  tracks: readonly [Iterable<Track>, Iterable<Track>];
}

/** What the pair saw in these steps. With a map from floor points, on that floor. */
export function sampleOf(
  { cameras, tracks }: CameraPair,
  steps: readonly number[],
  map?: FloorMap,
): PairSample | undefined {
  if (steps.length === 0) return undefined;
  return PairSample.of(cameras, tracks, periodOf(steps), map?.source === 'floor' ? map.toGround : undefined);
}

/** The refined map, if these steps bear it out. Floor points need only enough walkers to give the offset. */
export function refined(pair: CameraPair, steps: readonly number[], map: FloorMap): FloorMap | undefined {
  const trial = sampleOf(pair, steps, map)?.refine(map);
  const stands = map.source === 'floor' ? trial && trial.verdict !== 'none' : trial?.verdict === 'overlap';
  return stands ? trial!.map : undefined;
}

/** Tries the guesses first, since that costs far less than a search from nothing. */
export function findMap(
  pair: CameraPair,
  steps: readonly number[],
  guesses: readonly FloorMap[],
  fromNothing: boolean,
): Trial | undefined {
  const sample = fromNothing || guesses.length > 0 ? sampleOf(pair, steps) : undefined;
  const guessed = sample?.searchFrom(guesses);
  return guessed?.verdict === 'overlap' || !fromNothing ? guessed : (sample?.search() ?? guessed);
}
