// Linking in one process, with no broker and no real time.
import type { CostModel } from '../../coordinator-free/costs/cost-model.js';
import { sumGroupings, type Totals, totalsOf } from '../../coordinator-free/peer/totals.js';
import type { PeerOutput } from '../../coordinator-free/peer/types.js';
import { withAlongside } from '../../files/identities.js';
import { overlapOptionsOf } from '../../files/overlap-options.js';
import type { SiteModel } from '../../protocol/site-model.js';
import type { Outcome } from '../../files/summarise.js';
import type { IdentityRow, Observation } from '../../protocol/observation.js';
import type { Site } from '../../protocol/site/site.js';
import { topologyOf } from '../../protocol/site/topology.js';
import { CameraStation } from './camera-station.js';
import { type Faults, faultsOf, healedAtSeconds, MOST_SETTLING_SECONDS } from './faults.js';
import { type NetworkOptions, VirtualNetwork } from './virtual-network.js';

export interface InMemoryOptions extends Pick<NetworkOptions, 'seed' | 'onMessage'> {
  mode?: Outcome['mode'];
  /** `learnt` is what the camera had stored, when it restarts. */
  costsFor(camera: string, learnt?: unknown): CostModel;
  /** For its floor maps. */
  model?: SiteModel;
  faults?: Faults;
  onProgress?(share: number): void;
  /** Called as each round ends, in batch mode. */
  onRound?(): void;
  onOutput?(camera: string, output: PeerOutput): void;
}

export interface InMemoryResult extends Totals, Required<Pick<Outcome, 'learnt' | 'notices'>> {
  rows: IdentityRow[];
  /** Those given, with each track that was cut as its pieces. */
  observations: readonly Observation[];
  cuts: number;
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
  const topology = topologyOf(site, mode);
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
      overlap: (learnt) => overlapOptionsOf(site, camera, topology, options.model, learnt),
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
  const pieces = piecesOf(observations, stations);
  return {
    ...totals,
    grouping: sumGroupings(stations.map(({ runs }) => runs.at(-1)!.groupingResult())),
    observations: pieces,
    cuts: pieces.length - observations.length,
    rows: rowsOf(pieces, new Map(stations.map((station) => [station.camera, station]))),
    learnt: Object.fromEntries(stations.map(({ camera, runs }) => [camera, runs.at(-1)!.learnt()])),
    notices,
    settlingSeconds: network.seconds - endSeconds,
  };
}

function piecesOf(
  tracks: readonly Observation[],
  stations: readonly CameraStation[],
): readonly Observation[] {
  const finished = new Map(stations.flatMap(({ finishedObservations }) => [...finishedObservations]));
  const stored = stations.flatMap(({ store }) => [...store.values()].map(({ observation }) => observation));
  const given = new Set(tracks.map(({ id }) => id));
  const later = stored.filter(({ id }) => !given.has(id)).map((piece) => finished.get(piece.id) ?? piece);
  if (later.length === 0) return tracks;
  const cut = new Set(later.map(({ cutFrom }) => cutFrom));
  const firsts = tracks.map((track) => (cut.has(track.id) ? (finished.get(track.id) ?? track) : track));
  return [...firsts, ...later].sort((a, b) => a.enter - b.enter);
}

function rowsOf(observations: readonly Observation[], stations: Map<string, CameraStation>): IdentityRow[] {
  const rows = observations.map(({ id, camera, enter, leave }) => {
    const stored = stations.get(camera)!.store.get(id);
    if (!stored?.final) throw new Error(`Camera "${camera}" never gave ${id} a final identity.`);
    const { identity, previous, alongside, confidence } = stored;
    return {
      observation: id,
      camera,
      enter,
      leave,
      identity,
      previous: previous?.id ?? null,
      alongside: alongside?.id,
      confidence,
    };
  });
  return withAlongside(rows).sort((a, b) => a.enter - b.enter);
}
