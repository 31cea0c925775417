// `baton solve`: runs the distributed solver on a problem whose costs are given.
import { type Command, Option } from 'commander';
import { counted } from '../../protocol/counted.js';
import {
  ENERGY_NAMES,
  type EnergyName,
  linkingSchema,
  METHOD_NAMES,
  type MethodName,
} from '../../protocol/site/linking-settings.js';
import type { Solution } from '../../sim/network/solve-in-memory.js';
import { wholeNumber } from '../arguments.js';

interface Flags {
  energy: EnergyName;
  method: MethodName;
  maxRounds: number;
  trace?: string;
  json?: boolean;
}

export function register(program: Command): void {
  const defaults = linkingSchema.parse({});
  const energy = new Option('--energy <name>', 'linear is L-DD; quadratic is Q-DD, and adds the pair costs');
  const method = new Option('--method <name>', "subgradient is the paper's; admm needs far fewer rounds");
  program
    .command('solve')
    .description('Run the distributed solver on your own costs, one peer for each camera.')
    .argument('<problem>', 'JSON with virtualCost, cameras, links and pairs')
    .addOption(energy.choices(ENERGY_NAMES).default('quadratic'))
    .addOption(method.choices(METHOD_NAMES).default(defaults.method))
    .option(
      '--max-rounds <count>',
      'stop with the best answer by then',
      wholeNumber(1, 1e6),
      defaults.maxRounds,
    )
    .option('--trace <file>', "write each round's energy and bound as CSV")
    .option('--json', 'print the answer as JSON')
    .addHelpText('after', '\nExample:\n  baton solve problem.json --energy quadratic --json')
    .action(solve);
}

async function solve(path: string, { trace: tracePath, json, ...settings }: Flags): Promise<void> {
  const { readProblem } = await import('../../files/problem.js');
  const { solveInMemory } = await import('../../sim/network/solve-in-memory.js');
  const { startProgress } = await import('../progress.js');
  const problem = readProblem(path);
  const progress = startProgress('rounds', settings.maxRounds);
  const { trace, ...solution } = solveInMemory(problem, settings, { onRound: progress.update });
  progress.stop();
  if (tracePath !== undefined) {
    const { formatCsv } = await import('../../files/csv.js');
    const { writeFileAtomically } = await import('../../files/write.js');
    const rows = trace.map(({ energy, lowerBound }, index) => [index + 1, energy, lowerBound]);
    writeFileAtomically(tracePath, formatCsv(['round', 'energy', 'lowerBound'], rows));
  }
  const gap = solution.energy - solution.lowerBound;
  console.log(json ? JSON.stringify({ ...solution, gap }) : describe(solution, gap, settings.maxRounds));
}

function describe(solution: Omit<Solution, 'trace'>, gap: number, maxRounds: number): string {
  const { energy, lowerBound, optimal, links, rounds, messages, bytes } = solution;
  const why =
    rounds < maxRounds
      ? 'the bound stopped rising, as it does where the relaxation has a true gap'
      : 'the round limit was reached. Raise --max-rounds';
  const short = (value: number): number => Number(value.toPrecision(9));
  return [
    optimal ? 'The answer is a proven optimum.' : `The answer is the best found, and is not proven: ${why}.`,
    `Energy ${short(energy)}, lower bound ${short(lowerBound)}, gap ${Number(gap.toPrecision(2))}.`,
    `${counted(rounds, 'round')}, ${messages} messages, ${bytes} bytes.`,
    `${counted(links.length, 'link')} chosen: ${links.join(' ')}`,
  ].join('\n');
}
