import { groupBy } from './matching.js';

/** A person's time in one camera. */
export interface Stay {
  camera: string;
  person: string;
  /** On a clock that all cameras share. */
  start: number;
  /** The identity given to most of it, if any was. */
  identity: string | undefined;
}

/** A stretch of a stay during which the person had one identity. */
export interface Spell {
  camera: string;
  person: string;
  identity: string;
  start: number;
  /** Where to look: a frame of video, or an observation and its time. */
  at: { frame: number } | { observation: string; seconds: number };
}

/** Two things in a row of one person, or of one identity. */
export function* successivePairs<Item extends { start: number }>(
  items: readonly Item[],
  keyOf: (item: Item) => string,
): Generator<[Item, Item]> {
  for (const group of groupBy(items, keyOf).values()) {
    group.sort((a, b) => a.start - b.start);
    for (let i = 1; i < group.length; i++) yield [group[i - 1], group[i]];
  }
}
