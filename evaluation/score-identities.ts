// Every score for a table of identities, where the truth names the person of each observation.
import { compareIdentityRows } from '../files/identities.js';
import { groupBy, Numbering, sumOf } from '../math/collections.js';
import type { IdentityRow } from '../protocol/observation.js';
import { countByCoverage, type ClearScores } from './clear.js';
import { scoreHandoverDifficulty } from './handover-difficulty.js';
import { scoreGapHandovers, scoreHandovers } from './handovers.js';
import { hotaOfMatches, type HotaScores } from './hota.js';
import { scoreIdentity, type Agreement } from './identity.js';
import { type LinkScores, scoreLinks } from './links.js';
import { PairTally, share } from './matching.js';
import { scoreMcta } from './mcta.js';
import { findMistakes } from './mistakes.js';
import type { SiteScores } from './score-cameras.js';
import type { IdentitySegment } from './segments.js';
import { scoreTrajectories, type TrajectoryScores } from './trajectory-f.js';

export interface TableScores extends SiteScores, TrajectoryScores, LinkScores {
  /** How many true people there are, and how many identities their observations were given. */
  people: number;
  identities: number;
  /** Observations that the truth does not list. They are left out. */
  unlabelled: number;
}

/** An observation with its true person. It has no identity if the result lacks it. */
interface Labelled {
  person: string;
  identity: string | undefined;
  weight: number;
}

/** A later piece of the track `x` is named `x~2`, `x~3` and so on. If the truth lacks it, it is the person of `x`. */
export function personOf(observation: string, truth: ReadonlyMap<string, string>): string | undefined {
  return truth.get(observation) ?? truth.get(observation.replace(/(~\d{1,9}){1,9}$/, ''));
}

/**
 * The identity measures and HOTA weigh an observation by its time in view. The CLEAR counts take it as one
 * detection. An observation that the result lacks is a miss.
 */
export function scoreIdentities(
  rows: readonly IdentityRow[],
  truth: ReadonlyMap<string, string>,
): TableScores {
  const known = rows
    .filter(({ observation }) => personOf(observation, truth) !== undefined)
    .sort(compareIdentityRows);
  const meanSeconds = share(
    sumOf(known, ({ enter, leave }) => leave - enter),
    known.length,
  );
  const found = known.map(
    ({ observation, camera, enter, leave, identity }): IdentitySegment & Labelled & { end: number } => ({
      camera,
      person: personOf(observation, truth) as string,
      identity,
      start: enter,
      end: leave,
      at: { observation, seconds: enter },
      weight: meanSeconds > 0 ? leave - enter : 1,
    }),
  );
  const reported = new Set(known.map(({ observation }) => observation));
  const missed = [...truth]
    .filter(([observation]) => !reported.has(observation))
    .map(([, person]): Labelled => ({ person, identity: undefined, weight: meanSeconds || 1 }));
  const all = [...found, ...missed];
  const agreement = agreementOf(all);
  const identity = scoreIdentity([agreement]);
  const byCamera = [...groupBy(found, ({ camera }) => camera).values(), missed].map(agreementOf);
  const mistakes = findMistakes(found);
  const people = [...groupBy(all, ({ person }) => person).values()];
  const clear = clearOf(people, mistakes.filter(({ lost }) => lost).length);
  return {
    ...agreement.hota(),
    ...clear,
    ...identity,
    // A mistake may come at any change of camera, with or without a gap.
    MCTA: scoreMcta({ ...clear, ...scoreHandovers(found) }, mistakes),
    ...scoreGapHandovers(found),
    ...scoreLinks(rows, (id) => personOf(id, truth)),
    ...scoreTrajectories(all),
    people: people.length,
    identities: new Set(found.map((segment) => segment.identity)).size,
    unlabelled: rows.length - known.length,
    handoverDifficulty: scoreHandoverDifficulty(identity, byCamera),
    mistakes,
  };
}

function agreementOf(observations: readonly Labelled[]): Agreement & { hota(): HotaScores } {
  const [people, identities] = [new Numbering<string>(), new Numbering<string>()];
  const amounts = {
    people: new Float64Array(observations.length),
    identities: new Float64Array(observations.length),
  };
  const together = new PairTally();
  for (const { person, identity, weight } of observations) {
    amounts.people[people.numberOf(person)] += weight;
    if (identity === undefined) continue;
    amounts.identities[identities.numberOf(identity)] += weight;
    together.add(people.numberOf(person), identities.numberOf(identity), weight);
  }
  return {
    together,
    trueAmount: sumOf(amounts.people, Number),
    reportedAmount: sumOf(amounts.identities, Number),
    hota: () => hotaOfMatches(together.pairs, amounts),
  };
}

/** A table has no boxes, so nothing can be a false positive, badly placed or interrupted. */
function clearOf(people: readonly Labelled[][], IDSW: number): ClearScores {
  const foundOf = (observations: Labelled[]): number =>
    observations.filter(({ identity }) => identity !== undefined).length;
  const TP = sumOf(people, foundOf);
  const FN = sumOf(people, ({ length }) => length) - TP;
  const coverage = countByCoverage(people.map((observations) => foundOf(observations) / observations.length));
  return { MOTA: share(TP - IDSW, TP + FN), MOTP: share(TP, TP), TP, FP: 0, FN, IDSW, Frag: 0, ...coverage };
}
