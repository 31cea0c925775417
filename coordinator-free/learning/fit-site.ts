// The work of `baton learn`: a model for every camera of a site, from one recording.
import { encodeCameraModel } from '../../protocol/camera-model-codec.js';
import { MODEL_VERSION } from '../../protocol/camera-model.js';
import type { SiteModel } from '../../protocol/site-model.js';
import type { FloorMap } from '../../protocol/floor-map.js';
import { type GroupedObservation, inEntryOrder, type Observation } from '../../protocol/observation.js';
import type { Edge, Site } from '../../protocol/site/site.js';
import { Topology } from '../../protocol/site/topology.js';
import { SelfLearningCosts } from './self-learning-costs.js';
import type { Cues } from './cues.js';
import { discoverEdges } from './discover.js';
import { edgeHandovers, edgeSeconds } from './edges.js';
import { fitPaper } from './fit-paper.js';
import { Labels } from './labels.js';

interface FitSiteOptions {
  /** Each observation's person. It may cover only some. With it, the paper's model is fitted too. */
  truth?: ReadonlyMap<string, string>;
  /** The maps with which the observations were grouped. */
  overlaps?: FloorMap[];
  cues?: Cues;
  onNotice?: (text: string) => void;
  onProgress?: (camerasDone: number) => void;
}

/** What each camera would learn by itself from these observations. A site with no edges has them discovered. */
export function fitSiteModel(
  site: Pick<Site, 'name' | 'cameras' | 'edges' | 'linking'>,
  observations: readonly GroupedObservation[],
  { truth, overlaps = [], cues, onNotice, onProgress }: FitSiteOptions = {},
): SiteModel {
  const names = Object.keys(site.cameras);
  const ordered = observations.filter(({ joined, outlasted }) => !(joined && outlasted)).sort(inEntryOrder);
  const labels = truth && new Labels(ordered, truth);
  const edges =
    site.edges.length > 0 ? site.edges : withOverlaps(discoverEdges(names, ordered, { labels }), overlaps);
  const topology = new Topology(edges, site.linking.skipCameras);
  const byCamera = new Map(names.map((name): [string, Observation[]] => [name, []]));
  for (const observation of ordered) byCamera.get(observation.camera)?.push(observation);

  const fits = names.map((camera, index) => {
    const costs = new SelfLearningCosts(camera, topology, {
      labels,
      cues,
      returnSeconds: site.linking.returnSeconds,
    });
    for (const name of [camera, ...topology.neighbours(camera)]) {
      for (const observation of byCamera.get(name) ?? []) costs.remember(observation);
    }
    for (const { cameras } of overlaps)
      if (cameras.includes(camera)) cameras.forEach((other) => costs.noteOverlap(other));
    costs.learn(true);
    for (const text of costs.takeNotices()) onNotice?.(text);
    onProgress?.(index + 1);
    return { model: costs.model, paper: labels && fitPaper(camera, topology, byCamera, labels) };
  });

  const passagesAt = new Map(fits.map(({ model }) => [model.camera, model.passages]));
  return {
    version: MODEL_VERSION,
    site: site.name,
    labelled: labels !== undefined,
    edges: edges
      .filter(({ between }) => between[0] !== between[1])
      .map(({ between }) => ({
        between,
        travelSeconds: edgeSeconds(passagesAt.get(between[0])!, ...between),
        handovers: Math.round(edgeHandovers(passagesAt.get(between[0])!, ...between)),
      })),
    ...(overlaps.length > 0 && { overlaps }),
    cameras: fits.map(({ model, paper }) => ({ ...encodeCameraModel(model), paper })),
  };
}

/** Cameras that overlap need an edge, whether or not anyone crossed a gap between them. */
function withOverlaps(edges: Edge[], overlaps: readonly FloorMap[]): Edge[] {
  const lacking = overlaps.filter(
    ({ cameras }) => !edges.some(({ between }) => cameras.every((name) => between.includes(name))),
  );
  return [...edges, ...lacking.map(({ cameras }): Edge => ({ between: [...cameras] }))];
}
