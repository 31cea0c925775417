// Links a simulated world with the real peers.
import { createCostModel } from '../coordinator-free/create-cost-model.js';
import type { CostModel } from '../coordinator-free/costs/cost-model.js';
import type { Scenario } from '../files/scenario.js';
import type { SiteModel } from '../protocol/site-model.js';
import type { Outcome } from '../files/summarise.js';
import type { Observation } from '../protocol/observation.js';
import type { Site } from '../protocol/site/site.js';
import { topologyOf } from '../protocol/site/topology.js';
import { linkInMemory } from './network/link-in-memory.js';
import type { World } from './world/world.js';

export interface LinkWorldOptions {
  mode: Outcome['mode'];
  /** Without one, each camera learns by itself. */
  model?: SiteModel;
  network?: Scenario['network'];
  /** The seed of the network's faults. */
  seed?: number;
  onProgress?: (share: number) => void;
  onRound?: () => void;
}

export interface LinkedWorld extends Outcome {
  /** The world's observations, in the pieces that linking cut them into. */
  observations: readonly Observation[];
}

export function costsOf(
  site: Site,
  model?: SiteModel,
  mode: Outcome['mode'] = 'batch',
): (camera: string, learnt?: unknown) => CostModel {
  const { linking } = site;
  const topology = topologyOf(site, mode);
  return (camera, learnt) => createCostModel({ camera, topology, linking, model, learnt });
}

/** Runs the real peers on the virtual network. It is given no truth, so none can reach them. */
export function linkWorld(
  { site, observations }: Pick<World, 'site' | 'observations'>,
  { mode, model, network, ...options }: LinkWorldOptions,
): LinkedWorld {
  const faults = network && {
    loss: network.lossChance,
    repeat: network.repeatChance,
    jitterSeconds: network.delaySeconds,
    outages: network.crashes,
    partitions: network.partitions,
  };
  const outcome = linkInMemory(site, observations, {
    ...options,
    mode,
    faults,
    model,
    costsFor: costsOf(site, model, mode),
  });
  return { ...outcome, mode };
}
