// The stretches of time that the scores across cameras are counted on.
import { groupBy } from '../math/collections.js';

/** An observation as the truth has it: one person's time in one camera's view. */
export interface TrueObservation {
  camera: string;
  person: string;
  /** On a clock that all cameras share. */
  start: number;
  /** The identity given to most of it, if any was. */
  identity: string | undefined;
}

/** A part of a true observation during which the result gave the person one identity. */
export interface IdentitySegment {
  camera: string;
  person: string;
  identity: string;
  start: number;
  /** Where to look: a frame of video, or an observation and its time. */
  at: { frame: number } | { observation: string; seconds: number };
}

/** Each item with the next one in time that has the same key, such as the same person. */
export function* successivePairs<Item extends { start: number }>(
  items: readonly Item[],
  keyOf: (item: Item) => string,
): Generator<[Item, Item]> {
  for (const group of groupBy(items, keyOf).values()) {
    group.sort((a, b) => a.start - b.start);
    for (let i = 1; i < group.length; i++) yield [group[i - 1], group[i]];
  }
}
