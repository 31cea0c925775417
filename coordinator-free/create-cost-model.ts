import { cameraModelSchema } from '../protocol/camera-model.js';
import type { SiteModel } from '../protocol/site-model.js';
import type { LinkingSettings } from '../protocol/site/linking-settings.js';
import type { Topology } from '../protocol/site/topology.js';
import { edgeSeconds } from './learning/edges.js';
import { knowsEdge, startingModel } from './learning/starting-model.js';
import type { CostModel } from './costs/cost-model.js';
import { LikelihoodCosts } from './learning/self-learning-costs.js';
import { PaperCosts } from './costs/paper-costs.js';

interface CostModelOptions {
  camera: string;
  topology: Topology;
  linking: LinkingSettings;
  /** Used as it is, for the edges that it has. The camera learns the rest by itself. */
  model?: SiteModel;
  /** A snapshot stored by an earlier run of this camera. */
  learnt?: unknown;
}

export function createCostModel({ camera, topology, linking, model, learnt }: CostModelOptions): CostModel {
  const adjacent = topology.adjacent(camera);
  const part = model?.cameras.find((entry) => entry.camera === camera);
  const lacking = adjacent.filter((other) => !part || !knowsEdge(part, other));
  const fixed = part !== undefined && lacking.length === 0;
  const given = fixed || lacking.length < adjacent.length ? part : undefined;
  const restarted = learnt !== undefined && learnt !== null;
  const parsed = restarted ? cameraModelSchema.safeParse(learnt).data : undefined;
  const stored = parsed?.camera === camera ? parsed : undefined;
  const start = fixed
    ? { model: part, retimed: [] }
    : given || restarted
      ? startingModel(camera, topology, given, stored)
      : undefined;
  const likelihood = new LikelihoodCosts(camera, topology, {
    start,
    fixed,
    returnSeconds: linking.returnSeconds,
  });
  if (model && !fixed) {
    const text = given
      ? `The site model does not cover ${camera}'s edge to ${lacking.join(' or ')}, so ${camera} learns that by itself.`
      : `The site model does not cover ${camera} and its edges, so ${camera} learns by itself.`;
    likelihood.notifyOnce('model', `${text} Run \`baton learn\` again.`);
  } else if (restarted && !stored && !fixed) {
    likelihood.notifyOnce(
      'stored',
      `What ${camera} had learnt does not fit this site or version, so it learns afresh.`,
    );
  }
  for (const other of start?.retimed ?? []) {
    const text = `The travelSeconds between ${camera} and ${other} has changed, so that edge is learnt afresh.`;
    likelihood.notifyOnce(`retimed ${other}`, text);
  }
  if (linking.costs === 'likelihood') return likelihood;
  const learntSeconds = (other: string): number => edgeSeconds(likelihood.model.passages, other, camera);
  return new PaperCosts(camera, topology, linking.virtualCost, likelihood, learntSeconds, given?.paper);
}
