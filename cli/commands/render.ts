// `baton render`: a video of a run, with all its cameras side by side. The work is in ../render-action.ts.
import type { Command } from 'commander';
import type { RenderFlags } from '../render-action.js';

export function register(program: Command): void {
  program
    .command('render')
    .description(
      "Write one video of a run's cameras side by side, with each person in one colour throughout.",
    )
    .argument('<folder>', 'the --out folder of baton run')
    .requiredOption('--site <file>', 'the site file of that run, which names its recordings')
    .requiredOption('--out <video>', 'the video to write, such as site.mp4')
    .option('--camera <name>', 'show only this camera; may be repeated', (name, names: string[] = []) => [
      ...names,
      name,
    ])
    .option('--json', 'print what was written as one JSON object')
    .addHelpText('after', '\nExample:\n  baton render out --site site.yaml --out site.mp4')
    .action(async (folder: string, flags: RenderFlags) => {
      const { render } = await import('../render-action.js');
      await render(folder, flags);
    });
}
