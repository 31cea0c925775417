import { Option } from 'commander';
import { availableParallelism } from 'node:os';
import { wholeNumber } from './arguments.js';

/** A small detector gains little from more. */
const MOST_DEFAULT_THREADS = 4;

/** How many threads an agent gives its detector. */
export function threadsOption(): Option {
  const threads = Math.max(1, Math.min(MOST_DEFAULT_THREADS, availableParallelism() - 1));
  return new Option('--threads <count>', 'for the detector')
    .argParser(wholeNumber(1, 256))
    .default(threads, `all cores but one, at most ${MOST_DEFAULT_THREADS}`);
}
