import type { Observation } from '../../protocol/observation.js';
import type { Topology } from '../../protocol/site/topology.js';
import { median } from '../../math/statistics.js';

/** A camera two edges away that is as good as adjacent, since the one between saw nobody. */
interface Bridge {
  camera: string;
  travelSeconds: number | undefined;
}

export function findBridges(
  camera: string,
  topology: Topology,
  observations: ReadonlyMap<string, readonly Observation[]>,
): Bridge[] {
  const seenBy = (name: string): readonly Observation[] => observations.get(name) ?? [];
  const own = seenBy(camera);
  // Early on, a camera that has seen nobody may just be waiting.
  if (own.length < 8) return [];
  const staySeconds = median(
    own.map(({ enter, leave }) => leave - enter),
    0,
  );
  return topology.neighbours(camera).flatMap((far) => {
    const middle = topology.between(far, camera).find((name) => seenBy(name).length === 0);
    if (middle === undefined || topology.edge(far, camera)) return [];
    const first = topology.edge(far, middle)?.travelSeconds;
    const second = topology.edge(middle, camera)?.travelSeconds;
    return [{ camera: far, travelSeconds: first && second && first + staySeconds + second }];
  });
}
