// The paper's claims, checked on the runs of a comparison.
import { sumOf } from '../../math/collections.js';
import type { Row } from './experiment.js';
import type { Method } from './methods.js';
import { meanAndSpread } from './summary.js';

const SAME_ENERGY = 1e-5;
const SAME_BOUND = 1e-3;

/** `runs` hold every method, seed by seed. */
export function checkClaims(runs: readonly Row[]): string[] {
  const valuesOf = (method: Method, key: string): number[] =>
    runs.filter((run) => run.method === method).map((run) => Number(run[key]));
  const agreements = (method: Method, other: Method, key: string, tolerance: number): string => {
    const others = valuesOf(other, key);
    const same = valuesOf(method, key).filter((value, i) => Math.abs(value / others[i] - 1) <= tolerance);
    return `${same.length} of ${others.length}`;
  };
  const forks = (...methods: Method[]): number =>
    sumOf(
      methods.flatMap((method) => valuesOf(method, 'forks')),
      Number,
    );
  const linearF = valuesOf('L-DD', 'F');
  const gains = valuesOf('Q-DD', 'F').map((F, i) => F - linearF[i]);
  const [gain = 0, deviation] = meanAndSpread(gains);
  const error =
    deviation === undefined ? '' : ` (standard error ${(deviation / Math.sqrt(gains.length)).toFixed(3)})`;
  const verdict = gain > 0 ? 'beats' : gain < 0 ? 'loses to' : 'ties with';
  const [better, worse] = [1, -1].map((sign) => gains.filter((each) => sign * each > 0).length);
  return [
    // Lemma 1: L-DD finds the optimum.
    `L-DD's energy equals MCF's on ${agreements('L-DD', 'MCF', 'energy', SAME_ENERGY)} seeds with ADMM, ` +
      `and on ${agreements('L-DD, subgradient', 'MCF', 'energy', SAME_ENERGY)} with the paper's step rule.`,
    // Lemma 2: the two lower bounds are equal.
    `Q-DD's bound is within ${100 * SAME_BOUND}% of LR-MCF's on ` +
      `${agreements('Q-DD', 'LR-MCF', 'lowerBound', SAME_BOUND)} seeds with ADMM, ` +
      `and on ${agreements('Q-DD, subgradient', 'LR-MCF', 'lowerBound', SAME_BOUND)} with the paper's step rule.`,
    // Figure 10: D-opt can give an observation two successors.
    `Forked tracks: ${forks('D-opt')} by D-opt, and ` +
      `${forks('L-DD, subgradient', 'Q-DD, subgradient', 'L-DD', 'Q-DD', 'Baton, offline', 'Baton, online')} by the peers.`,
    // Tables 2 and 3: the quadratic energy is the more accurate.
    `Q-DD ${verdict} L-DD on average, by ${Math.abs(gain).toFixed(3)} of F${error}. ` +
      `It is better on ${better} of ${gains.length} seeds and worse on ${worse}.`,
  ];
}
