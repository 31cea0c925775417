// `baton forget`: erases one identity from a site's cameras and live pages.
import type { Command } from 'commander';
import { counted } from '../../protocol/counted.js';
import { repeated } from '../arguments.js';

interface Flags {
  identity: string;
  state?: string[];
  json?: boolean;
}

export function register(program: Command): void {
  program
    .command('forget')
    .description("Erase one person from every camera's store and memory, and from live pages.")
    .argument('<site>', "the site file; of a deployed site, the operator's")
    .requiredOption('--identity <id>', 'the person, as the page or identities.csv names them')
    .option(
      '--state <folder>',
      "erase from this stopped agent's state folder, and ask no agent; may be repeated",
      repeated,
    )
    .option('--json', 'print the outcome as JSON')
    .addHelpText('after', '\nExample:\n  baton forget bundles/operator/site.yaml --identity west-17')
    .action(forget);
}

async function forget(path: string, flags: Flags): Promise<void> {
  const { loadSite } = await import('../../files/load-site.js');
  const { readId } = await import('../../files/names.js');
  const { adoptSecrets } = await import('../../files/secrets-file.js');
  const { forgetInFolders, forgetOnAgents } = await import('../../runner/history/forget-identity.js');
  const site = loadSite(path);
  adoptSecrets(site);
  const identity = readId(flags.identity, '--identity');
  const { erased, missing } = await (flags.state
    ? forgetInFolders(site, identity, flags.state)
    : forgetOnAgents(site, identity));
  const observations = [...erased.values()].reduce((sum, count) => sum + count, 0);
  const complete = missing.length === 0;
  for (const { camera, reason } of missing) console.error(`warning: ${camera}: ${reason}`);
  if (flags.json) {
    const cameras = [...erased].map(([camera, count]) => ({ camera, observations: count }));
    console.log(JSON.stringify({ identity, observations, cameras, complete, missing }));
  } else if (observations > 0) {
    console.log(
      `Erased ${counted(observations, 'observation')} of ${identity}. Earlier exports and backups still have them.`,
    );
  } else if (erased.size > 0) {
    console.log(
      `No observation has the identity ${identity} in the ${counted(erased.size, 'camera')} that answered.`,
    );
  }
  if (complete) return;
  throw new Error(
    `Not done on ${missing.map(({ camera }) => camera).join(', ')}. Mend that, and run this again.`,
  );
}
