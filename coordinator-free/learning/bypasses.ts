import type { Observation } from '../../protocol/observation.js';
import type { Topology } from '../../protocol/site/topology.js';
import { median } from '../../math/statistics.js';
import { CANDIDATES } from './tuning.js';

/** A camera two edges away that is learnt as if it were adjacent, because the camera between saw nobody. */
interface Bypass {
  camera: string;
  travelSeconds: number | undefined;
}

export function findBypasses(
  camera: string,
  topology: Topology,
  observations: ReadonlyMap<string, readonly Observation[]>,
): Bypass[] {
  const seenBy = (name: string): readonly Observation[] => observations.get(name) ?? [];
  const own = seenBy(camera);
  // Early on, a camera that has seen nobody may not be broken at all.
  if (own.length < CANDIDATES.leastForBypass) return [];
  const dwellSeconds = median(
    own.map(({ enter, leave }) => leave - enter),
    0,
  );
  return topology.neighbours(camera).flatMap((far) => {
    const middle = topology.between(far, camera).find((name) => seenBy(name).length === 0);
    if (middle === undefined || topology.edge(far, camera)) return [];
    const first = topology.edge(far, middle)?.travelSeconds;
    const second = topology.edge(middle, camera)?.travelSeconds;
    return [{ camera: far, travelSeconds: first && second && first + dwellSeconds + second }];
  });
}
