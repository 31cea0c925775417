import type { SiteModel } from '../../protocol/files/site-model.js';
import type { Observation } from '../../protocol/observation.js';
import type { LinkingSettings } from '../../protocol/site/linking-settings.js';
import type { Topology } from '../../protocol/site/topology.js';
import type { CostModel, GapWindow } from './cost-model.js';

export interface CostModelOptions {
  camera: string;
  topology: Topology;
  linking: LinkingSettings;
  /** Used as it is. Without one the camera learns by itself. */
  model?: SiteModel;
  /** A snapshot stored by an earlier run of this camera. */
  learnt?: unknown;
}

export function createCostModel({ camera, topology }: CostModelOptions): CostModel {
  const edgeSeconds = (a: string, b: string): number => topology.edge(a, b)?.travelSeconds ?? 20;
  const typical = new Map<string, { seconds: number; share: number }>([[camera, { seconds: 2, share: 0.1 }]]);
  for (const other of topology.neighbours(camera)) {
    const [middle] = topology.between(other, camera);
    typical.set(
      other,
      topology.edge(other, camera)
        ? { seconds: edgeSeconds(other, camera), share: 0.5 }
        : { seconds: edgeSeconds(other, middle) + edgeSeconds(middle, camera) + 4, share: 0.05 },
    );
  }
  const window = (other: string): GapWindow | undefined => {
    const way = typical.get(other);
    return way && { minSeconds: -0.5, maxSeconds: 4 * way.seconds + 2 };
  };
  const linkCost = (from: Observation, to: Observation): number => {
    const way = typical.get(from.camera);
    const gap = to.enter - from.leave;
    if (!way || to.enter <= from.enter || gap < -0.5 || gap > 4 * way.seconds + 2) return Infinity;
    let cost = 2 * Math.log((gap + 1) / (way.seconds + 1)) ** 2 - Math.log(200 * way.share);
    const [a, b] = [from.appearance, to.appearance];
    if (a && b && a.descriptor === b.descriptor && a.values.length === b.values.length) {
      let apart = 0;
      let size = 1e-12;
      a.values.forEach((value, i) => {
        apart += (value - b.values[i]) ** 2;
        size += value ** 2 + b.values[i] ** 2;
      });
      cost += 8 * (apart / size - 0.3);
    }
    return cost < 0 ? cost : Infinity;
  };
  return {
    virtualCost: 0,
    window,
    linkCost,
    pairCost: () => 0,
    remember() {},
    learn: () => false,
    noteOutage() {},
    snapshot: () => ({ version: 1 }),
    takeNotices: () => [],
  };
}
