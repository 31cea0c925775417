// Who is really in each track at each moment, and scores that allow for tracks that swap people and are cut.
import { scoreIdentities, type TableScores } from '../../evaluation/score-identities.js';
import type { IdentityRow, Observation } from '../../protocol/observation.js';

/** A track follows this walker from this time, on its camera's clock, until its next stint. */
export interface Stint {
  fromSeconds: number;
  walker: number;
}

/** An observation with its ground truth. */
export interface SimulatedObservation {
  observation: Observation;
  /** The index of the walker who is in it for longest, or undefined for a false alarm. */
  walker: number | undefined;
  /** Only if the track swaps people. */
  stints?: Stint[];
}

export interface Truth {
  /** Each observation's person, by most time. A false alarm is a person of its own. */
  truth: Map<string, string>;
  /** The stints of each observation that swaps people. */
  swaps?: Map<string, Stint[]>;
}

export interface WorldScores extends TableScores {
  /** `IDF1` takes each observation to be one person. This counts who is in it at each moment. */
  IDF1ByMoment: number;
}

/** A row's time is `enter` plus the seconds in its path, which may fall just short of the stint that it starts. */
const ROUNDING_SECONDS = 1e-6;

export function personOf(walker: number): string {
  return `p${walker}`;
}

export function walkerAt(stints: readonly Stint[], seconds: number): number {
  return (stints.findLast(({ fromSeconds }) => fromSeconds <= seconds + ROUNDING_SECONDS) ?? stints[0])
    .walker;
}

function spansOf(
  stints: readonly Stint[],
  from: number,
  until: number,
): { walker: number; enter: number; leave: number }[] {
  const swaps = stints
    .map(({ fromSeconds }) => fromSeconds)
    .filter((seconds) => from < seconds && seconds < until);
  return [from, ...swaps].map((enter, i) => ({
    walker: walkerAt(stints, enter),
    enter,
    leave: swaps[i] ?? until,
  }));
}

/** The walker who is in a track for longest between two times. */
export function mostSeen(stints: readonly Stint[], fromSeconds: number, untilSeconds: number): number {
  const seconds = new Map<number, number>();
  for (const { walker, enter, leave } of spansOf(stints, fromSeconds, untilSeconds)) {
    seconds.set(walker, (seconds.get(walker) ?? 0) + leave - enter);
  }
  return [...seconds].reduce((best, each) => (each[1] > best[1] ? each : best))[0];
}

/** Who is in one of the world's own tracks at a time on its camera's clock. */
export function personAt({ truth, swaps }: Truth, track: string, seconds: number): string {
  const stints = swaps?.get(track);
  return stints ? personOf(walkerAt(stints, seconds)) : truth.get(track)!;
}

/** The truth about the pieces that linking cut a world's tracks into. */
export function truthOfPieces({ truth, swaps }: Truth, pieces: readonly Observation[]): Required<Truth> {
  const ofPieces: Required<Truth> = { truth: new Map(), swaps: new Map() };
  for (const { id, cutFrom = id, enter, leave } of pieces) {
    const stints = swaps?.get(cutFrom);
    ofPieces.truth.set(id, stints ? personOf(mostSeen(stints, enter, leave)) : truth.get(cutFrom)!);
    if (stints) ofPieces.swaps.set(id, stints);
  }
  return ofPieces;
}

/** Scores what linking made of a world. A result with no `observations` has cut no track. */
export function scoreWorld(
  world: Truth,
  { rows, observations }: { rows: readonly IdentityRow[]; observations?: readonly Observation[] },
): WorldScores {
  const { truth, swaps } = observations ? truthOfPieces(world, observations) : world;
  const scores = scoreIdentities(rows, truth);
  if (!swaps?.size) return { ...scores, IDF1ByMoment: scores.IDF1 };
  const ofSpans = new Map(truth);
  const spans = rows.flatMap((row) => {
    const stints = swaps.get(row.observation);
    if (!stints) return [row];
    ofSpans.delete(row.observation);
    return spansOf(stints, row.enter, row.leave).map(({ walker, enter, leave }, i) => {
      const observation = `${row.observation}/${i}`;
      ofSpans.set(observation, personOf(walker));
      return { ...row, observation, enter, leave };
    });
  });
  return { ...scores, IDF1ByMoment: scoreIdentities(spans, ofSpans).IDF1 };
}
