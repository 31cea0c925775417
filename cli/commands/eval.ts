// `baton eval`: scores a result against the truth.
import { Option, type Command } from 'commander';
import { MOT_RULE_NAMES, type MotRules } from '../../evaluation/mot-rules.js';
import { positiveNumber, wholeNumber } from '../arguments.js';

interface Options {
  truth: string;
  json?: boolean;
  mistakes?: number;
  rules?: MotRules;
  ospa?: number;
}

const MISTAKES_SHOWN = 10;

export function register(program: Command): void {
  program
    .command('eval')
    .description('Score a result against the truth, and list where identities went wrong.')
    .argument('<result>', 'a MOT file, or a result folder')
    .requiredOption(
      '--truth <path>',
      'a MOT file or sequence folder, a folder of CAMERA.txt files, or a truth table',
    )
    .option('--json', 'print one JSON object, with scores as fractions')
    .option(
      '--mistakes <count>',
      `how many mistakes to list (default: ${MISTAKES_SHOWN}; all in JSON)`,
      wholeNumber(0, 1e9),
    )
    .addOption(
      new Option('--rules <name>', "which true boxes count (default: by the truth's columns)").choices(
        MOT_RULE_NAMES,
      ),
    )
    .option(
      '--ospa <pixels>',
      "also score a MOT file's box centres by OSPA-T, with this cutoff",
      positiveNumber,
    )
    .addHelpText(
      'after',
      `
Examples:
  baton eval tracks.txt --truth MOT16-09     one camera
  baton eval out --truth truth               across cameras, by boxes
  baton eval out --truth truth.csv --json    across cameras, by observations`,
    )
    .action(async (result: string, options: Options) => {
      const { evaluate } = await import('../../evaluation/evaluate.js');
      const { describeEvaluation } = await import('../../evaluation/describe-evaluation.js');
      const evaluation = evaluate(result, options.truth, {
        rules: options.rules,
        ospaCutoffPx: options.ospa,
      });
      const { scores, warnings } = evaluation;
      for (const warning of warnings) console.error(`baton: ${warning}`);
      if (options.json)
        console.log(JSON.stringify({ ...scores, mistakes: scores.mistakes.slice(0, options.mistakes) }));
      else process.stdout.write(describeEvaluation(evaluation, options.mistakes ?? MISTAKES_SHOWN));
    });
}
