// The flags that override the site file's linking settings.
import { type Command, Option } from 'commander';
import { resolve } from 'node:path';
import {
  COST_NAMES,
  ENERGY_NAMES,
  type LinkingSettings,
  METHOD_NAMES,
} from '../protocol/site/linking-settings.js';
import type { Site } from '../protocol/site/site.js';

export interface LinkingFlags extends Partial<Pick<LinkingSettings, 'costs' | 'energy' | 'method'>> {
  model?: string;
}

export function addLinkingOptions(command: Command): Command {
  return command
    .option('--model <file>', 'a site model written by `baton learn`')
    .addOption(new Option('--costs <name>', 'how a candidate link is priced').choices(COST_NAMES))
    .addOption(new Option('--energy <name>', 'linear is L-DD, quadratic is Q-DD').choices(ENERGY_NAMES))
    .addOption(new Option('--method <name>', 'how the multipliers are updated').choices(METHOD_NAMES));
}

export function withLinkingFlags(site: Site, flags: LinkingFlags): Site {
  const { costs = site.linking.costs, energy = site.linking.energy, method = site.linking.method } = flags;
  const model = flags.model === undefined ? site.model : resolve(flags.model);
  return { ...site, model, linking: { ...site.linking, costs, energy, method } };
}
