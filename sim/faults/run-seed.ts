import { messageOf } from '../../protocol/input-error.js';
import { linkInMemory } from '../network/link-in-memory.js';
import { Auditor } from './auditor.js';
import { planFaults } from './fault-plan.js';

export interface SeedResult {
  observations: number;
  links: number;
  messages: number;
}

/** Runs the real peers through one seed's faults. Throws, naming the seed, if a guarantee is broken. */
export function runSeed(seed: number): SeedResult {
  const { site, observations, costs, faults } = planFaults(seed);
  const auditor = new Auditor();
  try {
    const { messages } = linkInMemory(site, observations, {
      mode: 'online',
      costsFor: () => costs,
      faults,
      seed,
      onOutput: (_, output) => auditor.see(output),
    });
    auditor.finish(observations);
    return { observations: observations.length, links: auditor.links, messages };
  } catch (cause) {
    throw new Error(`Seed ${seed}: ${messageOf(cause)}. Replay it with: npm run faults -- 1 ${seed}`, {
      cause,
    });
  }
}
