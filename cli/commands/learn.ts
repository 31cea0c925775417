// `baton learn`: fits a site model to recorded observations. The work is in ../learn-site.ts.
import type { Command } from 'commander';
import type { LearnOptions } from '../learn-site.js';

export function register(program: Command): void {
  program
    .command('learn')
    .description('Fit a site model to recorded observations, with labels or with none.')
    .argument('<observations>', 'JSON Lines or CSV, such as observations.jsonl in a result folder')
    .requiredOption('--site <file>', 'the site file; if it has no edges, they are discovered')
    .requiredOption('--out <file>', 'the model file to write')
    .option('--truth <table>', "a CSV of observation,person; also fits the paper's model")
    .option('--json', 'print the edges and notices as one JSON object')
    .addHelpText(
      'after',
      '\nExample:\n  baton learn out/observations.jsonl --site site.yaml --out model.json\n' +
        '  baton run site.yaml --model model.json --out out',
    )
    .action(async (observations: string, options: LearnOptions) => {
      const { learnSite } = await import('../learn-site.js');
      learnSite(observations, options);
    });
}
