// Builds a run's summary.json from how the run ended.
import { cameraModelSchema } from '../protocol/camera-model.js';
import type { FloorMap } from '../protocol/floor-map.js';
import type { IdentityRow } from '../protocol/observation.js';
import { redact } from '../protocol/secrets.js';
import type { Site } from '../protocol/site/site.js';
import { floorOf } from './floor-points.js';
import type { Summary } from './summary.js';

/** How a run ended. */
export interface Outcome {
  rows: readonly IdentityRow[];
  mode: Summary['mode'];
  energy: number;
  lowerBound: number;
  optimal: boolean;
  rounds: number;
  messages: number;
  bytes: number;
  trace?: readonly { energy: number; lowerBound: number }[];
  grouping?: { energy: number; lowerBound: number; maps: FloorMap[]; unmapped: FloorMap['cameras'][] };
  /** How many observations are later pieces of a track. */
  cuts?: number;
  learnt?: Summary['learnt'];
  notices?: readonly Summary['notices'][number][];
  simulated?: boolean;
}

const MAX_NOTICES = 1000;
const ONLINE_BOUND_NOTE =
  'Online, lowerBound is not a bound on the whole run. It is the energy of the committed links, each at its cost at the time, plus a bound on those still open.';

/** The summary of a run. It holds no source, address or secret of the site. */
export function summarise(
  site: Pick<Site, 'name' | 'cameras' | 'edges' | 'linking' | 'simulated' | 'timezone'>,
  outcome: Outcome,
): Summary {
  const { rows, mode, energy, lowerBound, optimal, rounds, messages, bytes, trace, learnt } = outcome;
  const { grouping = { energy: 0, lowerBound: 0, maps: [], unmapped: [] }, cuts = 0 } = outcome;
  const overlaps = grouping.maps.length > 0;
  const floors = Object.entries(site.cameras).flatMap(([camera, { floor }]) =>
    floor ? [[camera, floorOf(floor)] as const] : [],
  );
  const zones = Object.entries(site.cameras).flatMap(([camera, { zones }]) =>
    zones ? [[camera, zones] as const] : [],
  );
  const cameraOf = new Map(rows.map((row) => [row.observation, row.camera]));
  const linked = rows.filter((row) => row.previous !== null);
  const finite = (value: number): number | null => (Number.isFinite(value) ? value : null);
  return {
    version: 1,
    site: site.name,
    simulated: outcome.simulated ?? site.simulated ?? false,
    cameras: Object.keys(site.cameras),
    edges:
      site.edges.length > 0
        ? site.edges.map(({ between, travelSeconds }) => ({ between, travelSeconds }))
        : discoveredEdges(learnt),
    ...(site.timezone !== undefined && { timezone: site.timezone }),
    ...(zones.length > 0 && { zones: Object.fromEntries(zones) }),
    mode,
    linking: { costs: site.linking.costs, energy: site.linking.energy, method: site.linking.method },
    counts: {
      observations: rows.length,
      identities: new Set(rows.map((row) => row.identity)).size,
      links: linked.length,
      handovers: linked.filter((row) => cameraOf.get(row.previous as string) !== row.camera).length,
      ...(overlaps && { alongside: rows.filter((row) => row.alongside).length, cuts }),
    },
    energy,
    lowerBound: finite(lowerBound),
    gap: finite(Math.max(0, energy - lowerBound)),
    // Cuts, groups and gaps are decided in turn, so no proof covers the whole. And a missing map leaves links unconsidered.
    optimal: optimal && !overlaps && grouping.unmapped.length === 0,
    ...(mode === 'online' && { lowerBoundNote: ONLINE_BOUND_NOTE }),
    ...(overlaps && { overlaps: grouping.maps }),
    ...(floors.length > 0 && { floors: Object.fromEntries(floors) }),
    ...(grouping.unmapped.length > 0 && { unmapped: grouping.unmapped }),
    ...(overlaps &&
      mode === 'batch' && {
        grouping: { energy: grouping.energy, lowerBound: grouping.lowerBound, gapsOptimal: optimal },
      }),
    rounds,
    messages,
    bytes,
    notices: (outcome.notices ?? [])
      .slice(0, MAX_NOTICES)
      .map((notice) => ({ ...notice, text: redact(notice.text) })),
    trace: trace?.map((round) => ({ energy: finite(round.energy), lowerBound: finite(round.lowerBound) })),
    learnt,
  };
}

/** An edge counts if either of its cameras has found it. */
function discoveredEdges(learnt: Outcome['learnt'] = {}): Summary['edges'] {
  const pairs = Object.entries(learnt).flatMap(([camera, snapshot]) =>
    (cameraModelSchema.safeParse(snapshot).data?.edges ?? []).map((edge) =>
      JSON.stringify([camera, edge.camera].sort()),
    ),
  );
  return [...new Set(pairs)].sort().map((pair) => ({ between: JSON.parse(pair) as [string, string] }));
}
