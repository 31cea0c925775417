// Online linking against the offline optimum, on one simulated world.
import type { CostModel } from '../../coordinator-free/costs/cost-model.js';
import { costsOf } from '../link-world.js';
import { scoreIdentities } from '../../evaluation/score-identities.js';
import { type InMemoryOptions, linkInMemory } from '../network/link-in-memory.js';
import type { World } from '../world/world.js';

export interface EnergyAndF {
  energy: number;
  F: number;
}

/** Links one world offline, online, and online with a fifth of all messages lost, with the same costs. */
export function compareOnline({
  site,
  observations,
  truth,
}: World): Record<'offline' | 'online' | 'lossy', EnergyAndF> {
  const link = (options: InMemoryOptions): EnergyAndF => {
    const { energy, rows } = linkInMemory(site, observations, options);
    return { energy, F: scoreIdentities(rows, truth).F };
  };
  const learners = new Map(Object.keys(site.cameras).map((camera) => [camera, costsOf(site)(camera)]));
  const offline = link({ costsFor: (camera) => learners.get(camera)! });
  // Energies compare only under one model, so the online runs learn nothing more.
  const costsFor = (camera: string): CostModel =>
    Object.assign(learners.get(camera)!, { remember: () => {}, learn: () => false });
  const faults = { loss: 0.2, jitterSeconds: 0.05 };
  return {
    offline,
    online: link({ mode: 'online', costsFor }),
    lossy: link({ mode: 'online', costsFor, faults }),
  };
}
