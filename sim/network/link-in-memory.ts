// Linking in one process, with no broker and no real time.
import type { CostModel } from '../../coordinator-free/costs/cost-model.js';
import { type Totals, totalsOf } from '../../coordinator-free/peer/totals.js';
import type { PeerOutput } from '../../coordinator-free/peer/types.js';
import type { Outcome } from '../../files/summarise.js';
import type { IdentityRow, Observation } from '../../protocol/observation.js';
import type { Site } from '../../protocol/site/site.js';
import { Topology } from '../../protocol/site/topology.js';
import { CameraStation } from './camera-station.js';
import { type Faults, faultsOf, healedAtSeconds, MOST_SETTLING_SECONDS } from './faults.js';
import { type NetworkOptions, VirtualNetwork } from './virtual-network.js';

export interface InMemoryOptions extends Pick<NetworkOptions, 'seed' | 'onMessage'> {
  mode?: Outcome['mode'];
  /** `learnt` is what the camera had stored, when it restarts. */
  costsFor(camera: string, learnt?: unknown): CostModel;
  faults?: Faults;
  onProgress?(share: number): void;
  /** Called as each round ends, in batch mode. */
  onRound?(): void;
  onOutput?(camera: string, output: PeerOutput): void;
}

export interface InMemoryResult extends Totals, Required<Pick<Outcome, 'learnt' | 'notices'>> {
  rows: IdentityRow[];
  /** Virtual time from the end of the sources until every peer had finished. */
  settlingSeconds: number;
}

/** Links observations with one real peer for each camera, on the virtual network. */
export function linkInMemory(
  site: Pick<Site, 'cameras' | 'edges' | 'linking'>,
  observations: readonly Observation[],
  options: InMemoryOptions,
): InMemoryResult {
  const { mode = 'batch', faults, costsFor, onOutput, onProgress, onRound } = options;
  const { linking } = site;
  const topology = new Topology(site.edges, linking.skipCameras);
  const byCamera = new Map(Object.keys(site.cameras).map((camera) => [camera, [] as Observation[]]));
  let [firstSeconds, lastSeconds] = [observations[0]?.enter ?? 0, observations[0]?.leave ?? 0];
  for (const observation of observations) {
    byCamera.get(observation.camera)!.push(observation);
    firstSeconds = Math.min(firstSeconds, observation.enter);
    lastSeconds = Math.max(lastSeconds, observation.leave);
  }
  const endSeconds = Math.ceil(lastSeconds);
  const startSeconds = mode === 'batch' ? endSeconds : Math.floor(firstSeconds) - 1;
  const online = mode === 'online' ? faults : undefined;
  const notices: InMemoryResult['notices'][number][] = [];
  const stations = [...byCamera].map(([camera, own]) => {
    return new CameraStation({
      ...{ camera, linking, mode, endSeconds, observations: own, neighbours: topology.neighbours(camera) },
      costs: (learnt) => costsFor(camera, learnt),
      faults: faultsOf(camera, online),
      onOutput(output) {
        for (const notice of output.notices) notices.push({ camera, ...notice });
        onOutput?.(camera, output);
      },
    });
  });
  const wire = faults && { ...faults, partitions: online?.partitions };
  const network = new VirtualNetwork(stations, { ...options, startSeconds, faults: wire });
  let rounds = 0;
  let percent = 0;
  const finished = network.run(healedAtSeconds(online, endSeconds) + MOST_SETTLING_SECONDS, () => {
    if (onRound && mode === 'batch') {
      const reached = stations.reduce((most, { peer }) => Math.max(most, peer!.rounds), 0);
      for (; rounds + 1 < reached; rounds++) onRound();
    }
    const done = Math.floor(
      100 * Math.min(1, (network.seconds - startSeconds) / (endSeconds - startSeconds)),
    );
    if (done > percent) onProgress?.(done / 100);
    percent = done;
  });
  if (!finished) throw new Error('The simulated network did not finish: some identity never became final.');
  const totals = totalsOf(stations.flatMap(({ runs }) => runs));
  for (; onRound && rounds < totals.trace.length; rounds++) onRound();
  return {
    ...totals,
    rows: rowsOf(observations, new Map(stations.map((station) => [station.camera, station]))),
    learnt: Object.fromEntries(stations.map(({ camera, costs }) => [camera, costs!.snapshot()])),
    notices,
    settlingSeconds: network.seconds - endSeconds,
  };
}

function rowsOf(observations: readonly Observation[], stations: Map<string, CameraStation>): IdentityRow[] {
  const rows = observations.map(({ id, camera, enter, leave }) => {
    const stored = stations.get(camera)!.store.get(id);
    if (!stored?.final) throw new Error(`Camera "${camera}" never gave ${id} a final identity.`);
    const { identity, previous } = stored;
    return { observation: id, camera, enter, leave, identity, previous: previous?.id ?? null };
  });
  return rows.sort((a, b) => a.enter - b.enter);
}
