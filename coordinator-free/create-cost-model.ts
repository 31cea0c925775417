// Gives a camera its cost model, from the site's settings, a site model if there is one, and what it had stored.
import { decodeCameraModel } from '../protocol/camera-model-codec.js';
import { cameraModelSchema } from '../protocol/camera-model.js';
import type { SiteModel } from '../protocol/site-model.js';
import type { LinkingSettings } from '../protocol/site/linking-settings.js';
import type { Topology } from '../protocol/site/topology.js';
import type { CostModel } from './costs/cost-model.js';
import { PaperCosts } from './costs/paper-costs.js';
import { DiscoveringCosts } from './learning/discovering-costs.js';
import { edgeSeconds, hasEdge } from './learning/edges.js';
import { SelfLearningCosts } from './learning/self-learning-costs.js';
import { startingModel } from './learning/starting-model.js';

interface CostModelOptions {
  camera: string;
  topology: Topology;
  linking: LinkingSettings;
  /** Used as it is, for the edges that it has. The camera learns the rest by itself. */
  model?: SiteModel;
  /** A snapshot stored by an earlier run of this camera. */
  learnt?: unknown;
}

export function createCostModel(options: CostModelOptions): CostModel {
  const { camera, topology, learnt } = options;
  if (!topology.discovers) return costsForEdges(options);
  const others = topology.neighbours(camera);
  const stored = cameraModelSchema.safeParse(learnt).data?.edges ?? [];
  const storedEdges = stored.map((edge) => edge.camera).filter((other) => others.includes(other));
  // Only a camera that has restarted knows more than it remembers, and so must carry its model over.
  return new DiscoveringCosts(
    camera,
    others.length + 1,
    learnt ? storedEdges : undefined,
    (found, snapshot) =>
      costsForEdges({
        ...options,
        topology: found,
        model: undefined,
        learnt: storedEdges.length > 0 ? (snapshot ?? learnt) : undefined,
      }),
  );
}

function costsForEdges({ camera, topology, linking, model, learnt }: CostModelOptions): CostModel {
  const adjacent = topology.adjacent(camera);
  const entry = model?.cameras.find((each) => each.camera === camera);
  const part = entry && decodeCameraModel(entry);
  const lacking = adjacent.filter((other) => !part || !hasEdge(part, other));
  // A site model that has all of the camera's edges is fixed. One that has none of them is ignored.
  const fixed = part !== undefined && lacking.length === 0;
  const given = fixed || lacking.length < adjacent.length ? part : undefined;
  const restarted = learnt !== undefined && learnt !== null;
  const parsed = restarted ? cameraModelSchema.safeParse(learnt).data : undefined;
  const stored = parsed?.camera === camera ? decodeCameraModel(parsed) : undefined;
  const start = fixed
    ? { model: part, retimed: [] }
    : given || restarted
      ? startingModel(camera, topology, given, stored)
      : undefined;
  const learner = new SelfLearningCosts(camera, topology, {
    start,
    fixed,
    returnSeconds: linking.returnSeconds,
  });
  if (model && !fixed) {
    const text = given
      ? `The site model does not cover ${camera}'s edge to ${lacking.join(' or ')}, so ${camera} learns that by itself.`
      : `The site model does not cover ${camera} and its edges, so ${camera} learns by itself.`;
    learner.notifyOnce('model', `${text} Run \`baton learn\` again.`);
  } else if (restarted && !stored && !fixed) {
    learner.notifyOnce(
      'stored',
      `What ${camera} had learnt does not fit this site or version, so it learns afresh.`,
    );
  }
  for (const other of start?.retimed ?? []) {
    const text = `The travelSeconds between ${camera} and ${other} has changed, so that edge is learnt afresh.`;
    learner.notifyOnce(`retimed ${other}`, text);
  }
  if (linking.costs === 'likelihood') return learner;
  const learntSeconds = (other: string): number => edgeSeconds(learner.model.passages, other, camera);
  return new PaperCosts(camera, topology, linking.virtualCost, learner, learntSeconds, given && entry?.paper);
}
