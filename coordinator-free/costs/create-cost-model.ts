import { cameraModelSchema, type CameraModel } from '../../protocol/camera-model.js';
import type { SiteModel } from '../../protocol/files/site-model.js';
import type { LinkingSettings } from '../../protocol/site/linking-settings.js';
import type { Topology } from '../../protocol/site/topology.js';
import type { CostModel } from './cost-model.js';
import { LikelihoodCosts } from './likelihood-costs.js';
import { PaperCosts } from './paper-costs.js';

interface CostModelOptions {
  camera: string;
  topology: Topology;
  linking: LinkingSettings;
  /** Used as it is. Without one the camera learns by itself. */
  model?: SiteModel;
  /** A snapshot stored by an earlier run of this camera. */
  learnt?: unknown;
}

/** A model made before an edge was added knows nothing of that edge. */
function covers(model: CameraModel | undefined, camera: string, topology: Topology): model is CameraModel {
  if (model?.camera !== camera) return false;
  return topology.adjacent(camera).every((other) => model.passages.some(({ from }) => from === other));
}

export function createCostModel({ camera, topology, linking, model, learnt }: CostModelOptions): CostModel {
  const given = model?.cameras.find((entry) => entry.camera === camera);
  const stored = learnt === undefined ? undefined : cameraModelSchema.safeParse(learnt).data;
  const start = [given, stored].find((candidate) => covers(candidate, camera, topology));
  const fixed = start !== undefined && start === given;
  const likelihood = new LikelihoodCosts(camera, topology, {
    start,
    fixed,
    returnSeconds: linking.returnSeconds,
  });
  if (model && !fixed) {
    const text = `The site model does not cover ${camera} and all its edges, so ${camera} learns by itself. Run \`baton learn\` again.`;
    likelihood.notifyOnce('model', text);
  } else if (learnt !== undefined && learnt !== null && !start) {
    likelihood.notifyOnce(
      'stored',
      `What ${camera} had learnt does not fit this site or version, so it learns afresh.`,
    );
  }
  if (linking.costs === 'likelihood') return likelihood;
  return new PaperCosts(camera, topology, linking.virtualCost, likelihood, fixed ? given.paper : undefined);
}
