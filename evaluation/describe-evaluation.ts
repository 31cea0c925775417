// The text that `baton eval` prints.
import { LEAST_EPOCH_SECONDS } from '../files/times.js';
import type { Evaluation } from './evaluate.js';
import type { LinkScores, LiveScores } from './links.js';
import type { Mistake } from './mistakes.js';

/** An evaluation for a person to read, with the first `mistakesShown` places where identities went wrong. */
export function describeEvaluation(evaluation: Evaluation, mistakesShown: number): string {
  const { mistakes } = evaluation.scores;
  const lines = scoreLines(evaluation).map(([label, text]) => `${label.padEnd(11)}${text}`);
  if (mistakesShown > 0 && mistakes.length > 0) {
    lines.push('', `Where identities went wrong (${mistakes.length}):`);
    for (const mistake of mistakes.slice(0, mistakesShown)) lines.push(`  ${describeMistake(mistake)}`);
    const rest = mistakes.length - mistakesShown;
    if (rest > 0) lines.push(`  and ${rest} more: see them with --mistakes ${mistakes.length} or --json`);
  }
  return `${lines.join('\n')}\n`;
}

function scoreLines({ kind, scores }: Evaluation): [string, string][] {
  const lines: [string, string][] = [
    ['Identity', fractions(scores, ['IDF1', 'IDP', 'IDR']) + (kind === 'table' ? '  (by time in view)' : '')],
  ];
  if (kind === 'table') {
    lines.push([
      'Journeys',
      `${fractions(scores, ['precision', 'recall', 'F'])}  ${counts(scores, ['people', 'identities'])}`,
    ]);
  } else {
    lines.push(
      ['HOTA', fractions(scores, ['HOTA', 'DetA', 'AssA'])],
      [
        'CLEAR MOT',
        `${fractions(scores, ['MOTA', 'MOTP'])}  ${counts(scores, ['FP', 'FN', 'IDSW', 'Frag', 'MT', 'PT', 'ML'])}`,
      ],
    );
  }
  if (kind !== 'camera') {
    const lost = `IDF1 lost across cameras ${scores.handoverDifficulty.IDF1.toFixed(3)}`;
    lines.push([
      'Handovers',
      `${scores.handoversKept} of ${scores.handovers} kept  ${fractions(scores, ['MCTA'])}  ${lost}`,
    ]);
    if (kind === 'site') lines.push(['People', counts(scores, ['people', 'identities'])]);
    lines.push(...linkLines(scores));
  } else if (scores.OSPA) {
    const { ospaT, location, cardinality } = scores.OSPA;
    lines.push([
      'OSPA-T',
      `${ospaT.toFixed(2)} px  ${fractions({ location, cardinality }, ['location', 'cardinality'], 2)}`,
    ]);
  }
  return lines;
}

function linkLines(scores: Partial<LinkScores & LiveScores>): [string, string][] {
  const { linksAcross, linksAcrossRight, confidence, firstAnswersRight, revisions, medianFinalSeconds } =
    scores;
  const lines: [string, string][] = [];
  if (linksAcross !== undefined)
    lines.push(['Links', `${linksAcrossRight} of ${linksAcross} across cameras are right`]);
  if (confidence) {
    const { meanConfidence, shareRight, links } = confidence;
    lines.push([
      'Confidence',
      `mean ${meanConfidence.toFixed(3)}, and ${shareRight.toFixed(3)} of those ${links} links are right`,
    ]);
  }
  if (medianFinalSeconds !== undefined) {
    const wait = `median wait for a final ${medianFinalSeconds.toFixed(0)} s`;
    lines.push([
      'Live',
      `${firstAnswersRight} first answers right at handovers  ${revisions} revisions  ${wait}`,
    ]);
  }
  return lines;
}

function fractions<Name extends string>(
  scores: Record<NoInfer<Name>, number>,
  names: Name[],
  digits = 3,
): string {
  return names.map((name) => `${name} ${scores[name].toFixed(digits)}`).join('  ');
}

function counts<Name extends string>(scores: Record<NoInfer<Name>, number>, names: Name[]): string {
  return fractions(scores, names, 0);
}

/** `lost` is the identity that the person had before, and `taken` names whose identity they were given. */
function describeMistake(mistake: Mistake): string {
  const { camera, person, identity, lost, taken } = mistake;
  const time =
    'frame' in mistake
      ? `frame ${mistake.frame}`
      : `${describeTime(mistake.seconds)} (${mistake.observation})`;
  const where = (other: string): string => (other === camera ? '' : ` in ${other}`);
  const change = lost
    ? `was ${lost.identity}${where(lost.camera)} and became ${identity}`
    : `was given ${identity}`;
  const confusion = taken ? `, the identity of person ${taken.person}${where(taken.camera)}` : '';
  return `${camera}, ${time}: person ${person} ${change}${confusion}`;
}

function describeTime(seconds: number): string {
  return seconds >= LEAST_EPOCH_SECONDS ? new Date(1000 * seconds).toISOString() : `${seconds.toFixed(1)} s`;
}
