// Scores each link on its own. Handovers kept is recall alone, and would reward joining strangers.
import { groupBy, sumOf } from '../math/collections.js';
import { median } from '../math/statistics.js';
import type { TimedEvent } from '../protocol/identity-event.js';
import type { IdentityRow } from '../protocol/observation.js';

const SURE = 0.9;
const BANDS = 10;

type PersonOf = (observation: string) => string | undefined;

export interface ConfidenceBand {
  /** It holds the confidences from this up to the next band's. */
  from: number;
  links: number;
  meanConfidence: number;
  shareRight: number;
}

/** A link counts if the truth names the person at both its ends, and is right if that is one person. */
export interface LinkScores {
  /** Links from one camera to another across a gap. */
  linksAcross: number;
  linksAcrossRight: number;
  /** Over every link that has a confidence: returns and those alongside too. */
  confidence?: Omit<ConfidenceBand, 'from'> & {
    sureShare: number;
    sureShareRight: number | null;
    bands: ConfidenceBand[];
  };
}

export interface LiveScores {
  /** At handovers: how often the first event already named the right person as `previous`. */
  firstAnswersRight: number;
  /** Events that replaced an identity. */
  revisions: number;
  /** From leaving the view until the final event. */
  medianFinalSeconds: number;
}

interface Judged {
  right: boolean;
  confidence: number | null | undefined;
}

function bandOf(links: readonly Judged[]): Omit<ConfidenceBand, 'from'> {
  const mean = (valueOf: (link: Judged) => number): number => sumOf(links, valueOf) / links.length;
  return {
    links: links.length,
    meanConfidence: mean(({ confidence }) => confidence!),
    shareRight: mean(({ right }) => Number(right)),
  };
}

export function scoreLinks(rows: readonly IdentityRow[], personOf: PersonOf): LinkScores {
  const byId = new Map(rows.map((row) => [row.observation, row]));
  const links = rows.flatMap(({ observation, camera, previous, alongside, confidence }) => {
    const other = byId.get(previous ?? alongside ?? '');
    const people = other && [personOf(observation), personOf(other.observation)];
    // Two that name each other as alongside are one link.
    const isRepeat =
      !previous && other?.alongside === observation && other.observation < observation && !other.previous;
    if (!people || people.includes(undefined) || isRepeat) return [];
    return [
      { right: people[0] === people[1], confidence, isAcross: previous !== null && other.camera !== camera },
    ];
  });
  const across = links.filter(({ isAcross }) => isAcross);
  const scores = { linksAcross: across.length, linksAcrossRight: across.filter(({ right }) => right).length };
  const rated = links.filter(({ confidence }) => typeof confidence === 'number');
  if (rated.length === 0) return scores;
  const sure = rated.filter(({ confidence }) => confidence! >= SURE);
  const bands = [...groupBy(rated, ({ confidence }) => Math.min(BANDS - 1, Math.floor(BANDS * confidence!)))]
    .sort(([a], [b]) => a - b)
    .map(([band, some]) => ({ from: band / BANDS, ...bandOf(some) }));
  const sureShareRight = sure.length > 0 ? bandOf(sure).shareRight : null;
  return {
    ...scores,
    confidence: { ...bandOf(rated), sureShare: sure.length / rated.length, sureShareRight, bands },
  };
}

export function scoreEvents(
  rows: readonly IdentityRow[],
  events: readonly TimedEvent[],
  personOf: PersonOf,
): LiveScores {
  const [firsts, finals] = [new Map<string, TimedEvent>(), new Map<string, TimedEvent>()];
  for (const event of events) {
    if (!firsts.has(event.observation)) firsts.set(event.observation, event);
    if (event.state === 'final' && !finals.has(event.observation)) finals.set(event.observation, event);
  }
  let firstAnswersRight = 0;
  const latest = new Map<string, IdentityRow>();
  for (const row of rows.toSorted((a, b) => a.enter - b.enter)) {
    const person = personOf(row.observation);
    if (person === undefined) continue;
    const before = latest.get(person);
    const named = firsts.get(row.observation)?.previous;
    if (
      before &&
      before.camera !== row.camera &&
      row.enter >= before.leave &&
      named &&
      personOf(named) === person
    )
      firstAnswersRight++;
    if (!before || row.leave >= before.leave) latest.set(person, row);
  }
  const waits = rows.flatMap(({ observation, leave }) =>
    finals.has(observation) ? [Math.max(0, finals.get(observation)!.time - leave)] : [],
  );
  return {
    firstAnswersRight,
    revisions: events.filter(({ replaces }) => replaces !== undefined).length,
    medianFinalSeconds: median(waits, 0),
  };
}
