// Only the stage that matches overlapping views, run by real peers. `baton learn` fits the gaps to what it leaves.
import { inertCosts } from '../../coordinator-free/costs/inert-costs.js';
import { joinPieces } from '../../coordinator-free/overlap/piece-observations.js';
import type { FloorMap } from '../../protocol/floor-map.js';
import type { GroupedObservation, Observation } from '../../protocol/observation.js';
import type { Edge, Site } from '../../protocol/site/site.js';
import { linkInMemory } from './link-in-memory.js';

/** With no edges every pair is tried, so the time grows with the square of their number. */
const MOST_CAMERAS_TO_PAIR = 30;

export interface Grouped {
  observations: readonly GroupedObservation[];
  maps: FloorMap[];
  warnings: string[];
}

export function groupInMemory(
  site: Pick<Site, 'cameras' | 'edges' | 'linking'>,
  observations: readonly Observation[],
): Grouped {
  const cameras = [...new Set(observations.filter(({ path }) => path).map(({ camera }) => camera))];
  if (cameras.length < 2 || !site.linking.overlap) return { observations, maps: [], warnings: [] };
  if (site.edges.length === 0 && cameras.length > MOST_CAMERAS_TO_PAIR) {
    const warning = `With no edges, overlapping views are looked for among at most ${MOST_CAMERAS_TO_PAIR} cameras. List the edges, and learn again.`;
    return { observations, maps: [], warnings: [warning] };
  }
  const everyPair = (): Edge[] =>
    cameras.flatMap((second, i) => cameras.slice(0, i).map((first): Edge => ({ between: [first, second] })));
  const pieces = new Map<string, GroupedObservation>();
  const { grouping, notices } = linkInMemory(
    { ...site, edges: site.edges.length > 0 ? site.edges : everyPair() },
    joinPieces(observations),
    {
      costsFor: () => inertCosts(0),
      onOutput(_camera, { store }) {
        for (const { observation } of store) pieces.set(observation.id, observation);
      },
    },
  );
  return {
    observations: [...pieces.values()],
    maps: grouping.maps,
    warnings: notices.map(({ text }) => text),
  };
}
