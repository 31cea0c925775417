// Every score for the boxes of a site's cameras.
import { matchFrames, scoreClear } from './clear.js';
import { compare, type Sequence } from './comparison.js';
import { followPeople } from './follow-people.js';
import { scoreHandoverDifficulty, type HandoverDifficulty } from './handover-difficulty.js';
import { scoreHandovers, type HandoverScores } from './handovers.js';
import { scoreHota } from './hota.js';
import { agreementOf, scoreIdentity } from './identity.js';
import { scoreMcta } from './mcta.js';
import { findMistakes, type Mistake } from './mistakes.js';
import type { MotScores } from './score-mot.js';

export interface SiteScores extends MotScores, HandoverScores {
  MCTA: number;
  handoverDifficulty: HandoverDifficulty;
  mistakes: Mistake[];
}

/** The cameras of one site, whose ids are shared. The CLEAR counts are those of each camera, added. */
export function scoreCameras(cameras: readonly (Sequence & { name: string })[]): SiteScores {
  const comparison = compare(cameras, true);
  const matched = comparison.sequences.map(matchFrames);
  const ratesKnown = cameras.every(({ framesPerSecond }) => framesPerSecond !== undefined);
  const { observations, segments } = followPeople(
    cameras.map(({ name, framesPerSecond = 1 }, i) => ({
      camera: name,
      frames: matched[i],
      framesPerSecond: ratesKnown ? framesPerSecond : 1,
    })),
    comparison,
  );
  const clear = scoreClear(matched);
  const identity = scoreIdentity([agreementOf(comparison.sequences.flat())]);
  const handovers = scoreHandovers(observations);
  const mistakes = findMistakes(segments);
  return {
    ...scoreHota(comparison),
    ...clear,
    ...identity,
    MCTA: scoreMcta({ ...clear, ...handovers }, mistakes),
    ...handovers,
    handoverDifficulty: scoreHandoverDifficulty(identity, comparison.sequences.map(agreementOf)),
    mistakes,
  };
}
