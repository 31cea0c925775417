// `baton sim`: simulates a site from a scenario, links it, and scores the answer.
import { type Command, Option } from 'commander';
import { setFlagsFromString } from 'node:v8';
import { createScenario } from '../../files/load-scenario.js';
import { LOOKS_NAMES, MAX_SCENARIO_MINUTES, MODE_NAMES, type Scenario } from '../../files/scenario.js';
import { MAX_SCENARIO_CAMERAS } from '../../files/scenario-checks.js';
import type { Simulation } from '../../sim/simulate.js';
import { wholeNumber } from '../arguments.js';
import { addLinkingOptions, type LinkingFlags } from '../linking-options.js';
import { startStages } from '../progress.js';
import { proofLines } from '../proof.js';
import { stopSignal } from '../stop-signal.js';

const MAX_PRINTED_WARNINGS = 5;

interface Flags extends LinkingFlags {
  out: string;
  seed: number;
  cameras?: number;
  minutes?: number;
  mode?: Scenario['mode'];
  looks?: Scenario['looks'];
  crops?: string;
  train?: boolean;
  processes?: boolean;
  broker?: string;
  json?: boolean;
}

export function register(program: Command): void {
  const modeHelp = 'batch solves once, with a bound; online links as people pass';
  const looksHelp = 'hard makes people as hard to tell apart as real ones (default: easy)';
  const command = program
    .command('sim')
    .description('Simulate a camera network, link it with the real peers, and score the answer.')
    .argument('<scenario>', 'campus, office, grid, mixed, or a scenario file')
    .requiredOption('--out <folder>', 'where to write the result, the site, its observations and the truth')
    .option('--seed <number>', 'chooses the people and their walks', wholeNumber(0, 2 ** 32 - 1), 1)
    .option(
      '--cameras <count>',
      'the size of grid (default: 25) or mixed (11)',
      wholeNumber(1, MAX_SCENARIO_CAMERAS),
    )
    .option('--minutes <count>', "replaces the scenario's length", wholeNumber(1, MAX_SCENARIO_MINUTES))
    .addOption(new Option('--mode <name>', modeHelp).choices(MODE_NAMES))
    .addOption(new Option('--looks <name>', looksHelp).choices(LOOKS_NAMES).conflicts('crops'))
    .option('--crops <folder>', 'real pictures of people, in place of drawn figures')
    .addOption(new Option('--train', 'fit a model on a separate labelled run').conflicts('model'))
    .option('--processes', 'run each agent as a process, over a real broker')
    .addOption(
      new Option('--broker <url>', 'for the processes (default: an embedded one)').implies({
        processes: true,
      }),
    );
  addLinkingOptions(command)
    .option('--json', 'print the figures as JSON')
    .addHelpText(
      'after',
      '\nExamples:\n  baton sim campus --looks hard --out out\n  baton sim grid --cameras 100 --out out',
    )
    .action(sim);
}

function withFlags(scenario: Scenario, flags: Flags, where: string): Scenario {
  const { linking } = scenario;
  const { costs = linking.costs, energy = linking.energy, method = linking.method } = flags;
  const { minutes = scenario.minutes, mode = scenario.mode, looks = scenario.looks } = flags;
  return createScenario(
    { ...scenario, minutes, mode, looks, linking: { ...linking, costs, energy, method } },
    where,
  );
}

async function sim(name: string, flags: Flags): Promise<void> {
  // Left alone, V8 lets a large site's heap grow to several times what is live.
  setFlagsFromString('--heap-growing-percent=35');
  const { openScenario } = await import('../../sim/world/open-scenario.js');
  const { checkSize } = await import('../../sim/world/size.js');
  const { checkResultFolder } = await import('../../files/result-folder.js');
  const scenario = withFlags(openScenario(name, flags.cameras), flags, name);
  checkSize(scenario, name);
  checkResultFolder(flags.out);
  const { readSiteModel } = await import('../../files/site-model.js');
  const { openCropLibrary } = await import('../../sim/world/crop-library.js');
  const { siteOf } = await import('../../sim/world/site-file.js');
  const { simulate } = await import('../../sim/simulate.js');
  const { writeResult } = await import('../network-output.js');
  const { seed, train, broker } = flags;
  const model = flags.model === undefined ? undefined : readSiteModel(flags.model, siteOf(scenario));
  const crops = flags.crops === undefined ? undefined : openCropLibrary(flags.crops);
  const processes = flags.processes ? { broker, signal: stopSignal() } : undefined;
  const stages = startStages();
  const simulation = await simulate(scenario, {
    ...{ seed, model, crops, train, processes },
    onProgress: stages.update,
  }).finally(stages.stop);
  writeResult(flags.out, simulation);
  printWarnings(simulation);
  if (flags.json) console.log(JSON.stringify({ out: flags.out, ...figuresOf(simulation) }));
  else printFigures(simulation, flags.out);
}

function printWarnings({ summary }: Simulation): void {
  const warnings = summary.notices.filter(({ level }) => level === 'warn');
  for (const { camera, text } of warnings.slice(0, MAX_PRINTED_WARNINGS)) {
    console.error(`warning: ${camera === undefined ? '' : `${camera}: `}${text}`);
  }
  if (warnings.length > MAX_PRINTED_WARNINGS) console.error('Further warnings are in summary.json.');
}

function figuresOf({ summary, scores }: Simulation): Record<string, unknown> {
  const { site, simulated, seed, mode, linking, counts, energy, lowerBound, gap, optimal } = summary;
  const { precision, recall, F, IDF1, IDF1ByMoment, people, handovers, handoversKept } = scores;
  const { observations, identities } = counts;
  const { rounds, messages, bytes } = summary;
  return {
    ...{ site, simulated, seed, mode, linking, cameras: summary.cameras.length, observations },
    ...{ people, identities, precision, recall, F, IDF1, IDF1ByMoment, handovers, handoversKept },
    ...{ energy, lowerBound, gap, optimal, rounds, messages, bytes },
  };
}

function printFigures({ summary, scores }: Simulation, folder: string): void {
  const { cameras, counts, mode, rounds, messages, bytes } = summary;
  const { precision, recall, F, IDF1, people, identities, handovers, handoversKept } = scores;
  const shares = Object.entries({ precision, recall, F, IDF1 }).map(
    ([key, share]) => `${key} ${share.toFixed(3)}`,
  );
  console.log(
    `Simulated: ${cameras.length} cameras, ${counts.observations} observations of ${people} people.`,
  );
  console.log(
    `Found ${identities} people and kept ${handoversKept} of ${handovers} handovers: ${shares.join(', ')}.`,
  );
  if (scores.IDF1ByMoment !== IDF1) {
    console.log(
      `Some tracks swap people. By who is in them at each moment, IDF1 is ${scores.IDF1ByMoment.toFixed(3)}.`,
    );
  }
  for (const line of proofLines(summary)) console.log(line);
  console.log(
    `${mode === 'online' ? 'Online' : 'Batch'}: ${rounds} rounds, ${messages} messages, ${(bytes / 1e6).toFixed(1)} MB.`,
  );
  console.log(`The result is in ${folder}`);
}
