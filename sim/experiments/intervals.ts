// Confidence intervals over seeds, and differences between methods on the same worlds.
import type { Row } from './experiment.js';
import { spreadKey, summariseRuns } from './summary.js';

const CONFIDENCE = 0.95;
const BISECTIONS = 50;

/** The key of half the width of a mean's 95% interval. */
export function intervalKey(key: string): string {
  return `${key}Ci`;
}

/** The chance that Student's t lies within ±sqrt(degrees) tan(angle). For whole degrees it is a finite sum. */
function centralChance(angle: number, degrees: number): number {
  const isOdd = degrees % 2 === 1;
  let [term, series] = [isOdd ? Math.cos(angle) : 1, 0];
  for (let power = isOdd ? 1 : 0; power <= degrees - 2; power += 2) {
    series += term;
    term *= (Math.cos(angle) ** 2 * (power + 1)) / (power + 2);
  }
  return isOdd ? (angle + Math.sin(angle) * series) / (Math.PI / 2) : Math.sin(angle) * series;
}

/** Half the width of the 95% interval of the mean of `count` values, by Student's t. */
export function halfInterval(deviation: number, count: number): number {
  let [low, high] = [0, Math.PI / 2];
  for (let i = 0; i < BISECTIONS; i++) {
    const middle = (low + high) / 2;
    if (centralChance(middle, count - 1) < CONFIDENCE) low = middle;
    else high = middle;
  }
  return (Math.sqrt(count - 1) * Math.tan(low) * deviation) / Math.sqrt(count);
}

/** As `summariseRuns`, with each mean's interval too. */
export function summariseWithIntervals(runs: readonly Row[], keys: readonly string[]): Row[] {
  return summariseRuns(runs, keys).map((row) => {
    const own = runs.filter((run) => keys.every((key) => run[key] === row[key]));
    const intervals = Object.keys(row).flatMap((key) => {
      const deviation = row[spreadKey(key)];
      const { length } = own.filter((run) => typeof run[key] === 'number');
      return typeof deviation === 'number' ? [[intervalKey(key), halfInterval(deviation, length)]] : [];
    });
    return { ...row, ...Object.fromEntries(intervals) };
  });
}

/** One figure of each method, less that of the method `reference` on the same world. */
export interface Difference {
  key: string;
  heading: string;
  of: string;
  reference: string;
}

/** `runs` are those of one world. */
export function withDifferences(runs: readonly Row[], differences: readonly Difference[]): Row[] {
  return runs.map((run) => {
    const row = { ...run };
    for (const { key, of, reference } of differences) {
      const [own, other] = [run[of], runs.find(({ method }) => method === reference)![of]];
      const applies = run.method !== reference && typeof own === 'number' && typeof other === 'number';
      row[key] = applies ? own - other : undefined;
    }
    return row;
  });
}

/** Says whom the reference beats. A lead counts only if the interval of the difference leaves out 0. */
export function verdictOf(summary: readonly Row[], { key, reference }: Difference): string {
  const sideOf = (row: Row): number =>
    Math.abs(Number(row[key])) > Number(row[intervalKey(key)]) ? Math.sign(Number(row[key])) : 0;
  const others = summary.filter((row) => row[key] !== undefined);
  if (others.some((row) => row[intervalKey(key)] === undefined))
    return `One seed gives no interval, so "${reference}" is not ranked.`;
  const parts = ['is ahead of', 'cannot be told from', 'is behind'].flatMap((words, index) => {
    const names = others.filter((row) => sideOf(row) === index - 1).map(({ method }) => `"${method}"`);
    return names.length > 0 ? [`${words} ${new Intl.ListFormat('en-GB').format(names)}`] : [];
  });
  return `"${reference}" ${parts.join('. It ')}.`;
}
