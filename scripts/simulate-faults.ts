// `npm run faults -- [SEEDS] [FIRST]`: the fault simulator, on 10,000 seeds from 0 by default.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { wholeNumber } from '../cli/arguments.js';
import { startProgress } from '../cli/progress.js';
import { messageOf } from '../protocol/input-error.js';
import { runSeed } from '../sim/faults/run-seed.js';

const [count = 10_000, first = 0] = process.argv.slice(2).map(wholeNumber(0, 2 ** 31));
const totals = { observations: 0, links: 0, alongside: 0, cuts: 0, messages: 0, failures: 0 };
const progress = startProgress('seeds', count);
for (let seed = first; seed < first + count; seed++) {
  try {
    for (const [name, count] of Object.entries(runSeed(seed))) totals[name as keyof typeof totals] += count;
  } catch (error) {
    totals.failures++;
    console.error(count === 1 ? error : messageOf(error));
  }
  progress.update(seed - first + 1);
  // SQLite's memory is freed between turns of the event loop.
  await nextTurn();
}
progress.stop();
const { observations, links, alongside, cuts, messages, failures } = totals;
console.log(
  `${count} seeds, ${failures} failed: ${observations} observations, ${links} links, ${alongside} alongside, ${cuts} cuts, ${messages} messages.`,
);
process.exitCode = failures === 0 ? 0 : 1;
