// Reads and checks the problem file of `baton solve`.
import { z } from 'zod';
import { InputError } from '../protocol/input-error.js';
import { MAX_COST } from '../protocol/peer-message.js';
import type { Problem, Row } from '../protocol/problem.js';
import { checkValue, parseDocument } from './document.js';
import { unquoted } from './loose-json.js';
import { readText } from './text.js';

const MAX_PROBLEM_BYTES = 200e6;
const MAX_OBSERVATIONS = 1_000_000;
const MAX_LINKS = 2_000_000;
/** Links in times links out, summed over the observations. */
const MAX_PAIR_CELLS = 50_000_000;

// Rows are checked by hand, below: there may be millions, and each fault needs words of its own.
const problemSchema = z.object({
  virtualCost: z.number().min(-MAX_COST).max(MAX_COST),
  cameras: z.array(z.string().min(1).max(256)).max(MAX_OBSERVATIONS),
  links: z.array(z.unknown()).max(MAX_LINKS),
  pairs: z.array(z.unknown()).default([]),
});

export function readProblem(path: string): Problem {
  // Python writes NaN and Infinity bare, which is not JSON. As text they reach the check that names the row.
  const text = readText(path, MAX_PROBLEM_BYTES).replace(
    /(?<=[[,:]\s{0,20})(NaN|-?Infinity)(?=\s*[\],}])/g,
    '"$1"',
  );
  return checkProblem(parseDocument(path, text, problemSchema).value, path);
}

/** `where` starts each error. */
export function checkProblem(value: unknown, where = 'the problem'): Problem {
  const { virtualCost, cameras, links, pairs } = checkValue(value, problemSchema, where);
  const problem = { virtualCost, cameras, links: links as Row[], pairs: pairs as Row[] };
  checkRows(where, 'links', links, ['observation', cameras.length], ([from, to]) => {
    if (from >= to) return 'it does not go forward in time. List the earlier observation first';
  });
  checkRows(where, 'pairs', pairs, ['link', links.length], ([incoming, outgoing]) => {
    const [, arrives] = problem.links[incoming];
    const [leaves] = problem.links[outgoing];
    if (arrives === leaves) return;
    return `link ${incoming} ends at observation ${arrives}, but link ${outgoing} starts at ${leaves}. Pair a link in with a link out of one observation`;
  });
  if (pairs.length > 0 && pairCellsOf(problem) > MAX_PAIR_CELLS) {
    throw new InputError(
      `${where}: links in times links out, summed over the observations, is limited to ${MAX_PAIR_CELLS}. Drop the dearest links.`,
    );
  }
  return problem;
}

/**
 * Each row must be two indices and a cost, and no two rows may have the same indices. `indexed` names what they index.
 * Numbers in quotes are replaced in `rows`.
 */
function checkRows(
  where: string,
  key: string,
  rows: unknown[],
  [indexed, count]: [string, number],
  faultOf: (row: Row) => string | undefined,
): void {
  const firstRows = new Map<number, number>();
  for (const [index, written] of rows.entries()) {
    const isQuoted = Array.isArray(written) && written.some((cell) => typeof cell === 'string');
    const value = isQuoted ? (rows[index] = written.map(unquoted)) : written;
    const row = value as Row;
    let fault = shapeFault(value, indexed, count) ?? faultOf(row);
    if (fault === undefined) {
      const [firstIndex, secondIndex] = row;
      const indexPair = firstIndex * count + secondIndex;
      const first = firstRows.get(indexPair);
      if (first === undefined) firstRows.set(indexPair, index);
      else fault = `it repeats ${key}[${first}]. Keep one of them`;
    }
    if (fault === undefined) continue;
    throw new InputError(`${where}: ${key}[${index}], ${JSON.stringify(value)?.slice(0, 80)}: ${fault}.`);
  }
}

function shapeFault(row: unknown, indexed: string, count: number): string | undefined {
  if (!Array.isArray(row) || row.length !== 3) return `a row is two ${indexed} indices and a cost`;
  for (let i = 0; i < 2; i++) {
    if (Number.isInteger(row[i]) && row[i] >= 0 && row[i] < count) continue;
    const index = JSON.stringify(row[i])?.slice(0, 20);
    if (!Number.isInteger(row[i])) return `${indexed} index ${index} is not a whole number`;
    return `${indexed} index ${index} is out of range. There are ${count} ${indexed}s, counted from 0`;
  }
  const [, , cost] = row as unknown[];
  if (typeof cost === 'number' && Math.abs(cost) <= MAX_COST) return;
  return `the cost is not a finite number within ±${MAX_COST.toExponential()}. Give one, or leave the row out`;
}

function pairCellsOf({ cameras, links }: Problem): number {
  const [ins, outs] = [new Float64Array(cameras.length), new Float64Array(cameras.length)];
  for (const [from, to] of links) {
    outs[from]++;
    ins[to]++;
  }
  return ins.reduce((sum, count, observation) => sum + count * outs[observation], 0);
}
