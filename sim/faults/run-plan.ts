// The fault simulator: real agents on the virtual network, with an auditor watching.
import { overlapOptionsOf } from '../../files/overlap-options.js';
import type { IdentityEvent } from '../../protocol/identity-event.js';
import type { Observation } from '../../protocol/observation.js';
import { topologyOf } from '../../protocol/site/topology.js';
import { EARLIEST_PLAUSIBLE_SECONDS } from '../../protocol/wall-clock.js';
import { faultsOf, healedAtSeconds, MOST_SETTLING_SECONDS } from '../network/faults.js';
import { VirtualNetwork } from '../network/virtual-network.js';
import { AgentStation, START_SECONDS } from './agent-station.js';
import { Auditor } from './auditor.js';
import type { FaultPlan } from './fault-plan.js';
import { FaultyBroker } from './faulty-broker.js';

/** An agent has followed a step of its clock within this time. */
const FOLLOW_STEP_SECONDS = 30;

export interface PlanResult {
  /** As a listener received them. */
  finals: ReadonlyMap<string, IdentityEvent>;
  /** The agents' own log lines. */
  log: string[];
  messages: number;
}

/** Runs real agents through a plan's faults. Throws if a guarantee is broken. */
export function runPlan(plan: FaultPlan, seed: number): PlanResult {
  const { site, observations, costsFor, faults, brokers } = plan;
  const { linking } = site;
  const topology = topologyOf(site, 'online');
  const endSeconds = Math.ceil(Math.max(...observations.map(({ leave }) => leave)));
  const auditor = new Auditor(
    observations.some(({ path }) => path),
    new Set(faults.clockSteps?.map(({ camera }) => camera)),
  );
  const log: string[] = [];
  const stations = Object.keys(site.cameras).map(
    (camera) =>
      new AgentStation({
        ...{ camera, linking, endSeconds, mode: 'online', neighbours: topology.neighbours(camera) },
        observations: observations.filter((observation) => observation.camera === camera),
        costs: (learnt) => costsFor(camera, learnt),
        overlap: (learnt) => overlapOptionsOf(site, camera, topology, undefined, learnt),
        faults: faultsOf(camera, faults),
        broker: new FaultyBroker(brokers[camera], (event) => auditor.hear(event)),
        notify: (_level, text) => log.push(`${camera}: ${text}`),
        onOutput: (output) => auditor.see(output),
      }),
  );
  let messages = 0;
  try {
    const network = new VirtualNetwork(stations, { seed, faults, onMessage: () => messages++ });
    if (!network.run(healedAtSeconds(faults, endSeconds) + MOST_SETTLING_SECONDS))
      throw new Error('some identity never became final, or never reached the broker');
    const stored = stations.flatMap(({ store }) => store.recover(0).observations);
    auditor.finish(observations, stored, (observation) => expectedEnterSeconds(plan, observation));
    return { finals: auditor.heardFinals, log, messages };
  } finally {
    for (const { store } of stations) store.close();
  }
}

/** What the camera's clock read when the person entered. Undefined if a step or a crash makes that uncertain. */
function expectedEnterSeconds(
  { faults }: FaultPlan,
  { camera, enter, leave }: Observation,
): number | undefined {
  const { clockSteps, outages = [] } = faultsOf(camera, faults);
  if (!clockSteps) return enter;
  if (outages.some(({ fromSeconds, untilSeconds }) => fromSeconds <= leave && untilSeconds >= enter)) return;
  const taken = clockSteps.filter(({ atSeconds }) => atSeconds <= enter);
  if (taken.some(({ atSeconds }) => atSeconds > Math.max(0, enter - FOLLOW_STEP_SECONDS))) return;
  const wallSeconds = taken.reduce((sum, { bySeconds }) => sum + bySeconds, START_SECONDS + enter);
  // A time read from a clock that had not been set may have been corrected since.
  return wallSeconds < EARLIEST_PLAUSIBLE_SECONDS ? undefined : wallSeconds;
}
