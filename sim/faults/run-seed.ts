import { messageOf } from '../../protocol/input-error.js';
import { planFaults } from './fault-plan.js';
import { runPlan } from './run-plan.js';

export interface SeedResult {
  observations: number;
  links: number;
  alongside: number;
  cuts: number;
  messages: number;
}

/** Runs real agents through one seed's faults. Throws, naming the seed, if a guarantee is broken. */
export function runSeed(seed: number): SeedResult {
  try {
    const { finals, messages } = runPlan(planFaults(seed), seed);
    const links = [...finals.values()].filter(({ previous }) => previous !== null).length;
    const alongside = [...finals.values()].filter((final) => final.alongside).length;
    const cuts = [...finals.keys()].filter((id) => id.includes('~')).length;
    return { observations: finals.size, links, alongside, cuts, messages };
  } catch (cause) {
    throw new Error(`Seed ${seed}: ${messageOf(cause)}. Replay it with: npm run faults -- 1 ${seed}`, {
      cause,
    });
  }
}
