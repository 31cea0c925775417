// Prepares boxes for scoring: groups them by frame, numbers their ids, and finds the overlaps.
import type { MotRow } from '../files/mot.js';
import { groupBy, Numbering } from '../math/collections.js';
import { boxesThatCount, rulesFor, type MotRules } from './mot-rules.js';
import { findOverlaps, type Overlap } from './overlaps.js';

/** One camera's, or one sequence's, reported and true boxes. */
export interface Sequence {
  result: readonly MotRow[];
  truth: readonly MotRow[];
  name?: string;
  /** By default the truth's dialect and the name decide. */
  rules?: MotRules;
  /** Puts cameras of different rates on one clock, if all give it. */
  framesPerSecond?: number;
}

export interface ComparedFrame {
  frame: number;
  /** The number of the person in each true box. */
  people: number[];
  /** The number of the identity in each reported box. */
  identities: number[];
  overlaps: Overlap[];
}

/** All that the metrics need to know about boxes, worked out once. */
export interface Comparison {
  /** Each sequence's frames that hold a box, in order. */
  sequences: ComparedFrame[][];
  /** For each number, the id that the file gave. */
  personIds: number[];
  identityIds: number[];
}

/** With `sharedIds` the sequences are cameras of one site, where an id means the same person in all. */
export function compare(sequences: readonly Sequence[], sharedIds: boolean): Comparison {
  const people = new Numbering<number | string>();
  const identities = new Numbering<number | string>();
  const compared = sequences.map((sequence, index) => {
    const keyOf = ({ id }: MotRow): number | string => (sharedIds || index === 0 ? id : `${id} ${index}`);
    return countedFrames(sequence).map(({ frame, truth, result }) => ({
      frame,
      people: truth.map((row) => people.numberOf(keyOf(row))),
      identities: result.map((row) => identities.numberOf(keyOf(row))),
      overlaps: findOverlaps(truth, result),
    }));
  });
  const idOf = (key: number | string): number => (typeof key === 'number' ? key : parseInt(key));
  return { sequences: compared, personIds: people.keys.map(idOf), identityIds: identities.keys.map(idOf) };
}

/** The boxes that count under the sequence's rules, for each frame that holds a box, in order. */
export function countedFrames(
  sequence: Sequence,
): ({ frame: number } & Pick<Sequence, 'truth' | 'result'>)[] {
  const rules = sequence.rules ?? rulesFor(sequence.truth, sequence.name);
  const [truth, result] = [sequence.truth, sequence.result].map((rows) => groupBy(rows, (row) => row.frame));
  return [...new Set([...truth.keys(), ...result.keys()])]
    .sort((a, b) => a - b)
    .map((frame) => ({ frame, ...boxesThatCount(truth.get(frame) ?? [], result.get(frame) ?? [], rules) }));
}
