import { SIDES, type PaperModel } from '../../protocol/camera-model.js';
import type { Observation } from '../../protocol/observation.js';
import type { Topology } from '../../protocol/site/topology.js';
import { brightnessTransfer } from '../costs/histograms.js';
import { sideOf } from '../costs/paper-costs.js';
import { sum } from '../../math/vectors.js';
import type { Labels } from './labels.js';

/** Spread evenly over all outcomes, so that one never seen in training stays possible. */
const PRIOR_COUNT = 1;
const LEAST_PEOPLE_FOR_TRANSFER = 2;

type ByCamera = ReadonlyMap<string, readonly Observation[]>;

interface Step {
  from: Observation;
  to: Observation;
}

/** Each person's mean histograms in one camera. */
function histogramsByPerson(observations: readonly Observation[], labels: Labels): Map<string, Float64Array> {
  const seen = new Map<string, Float32Array[]>();
  const length = observations.find(({ histograms }) => histograms)?.histograms?.length;
  for (const observation of observations) {
    const person = labels.personOf(observation);
    if (person === undefined || !observation.histograms || observation.histograms.length !== length) continue;
    if (!seen.has(person)) seen.set(person, []);
    seen.get(person)!.push(observation.histograms);
  }
  return new Map([...seen].map(([person, views]) => [person, meanOf(views)]));
}

function meanOf(vectors: readonly ArrayLike<number>[]): Float64Array {
  const mean = new Float64Array(vectors[0].length);
  for (const vector of vectors) for (let i = 0; i < mean.length; i++) mean[i] += vector[i] / vectors.length;
  return mean;
}

/** Between every two of `cameras`, since a pair cost compares a predecessor with a successor. */
function fitTransfers(cameras: string[], observations: ByCamera, labels: Labels): PaperModel['transfers'] {
  const people = cameras.map((camera) => histogramsByPerson(observations.get(camera) ?? [], labels));
  return cameras.flatMap((from, i) =>
    cameras.flatMap((to, j) => {
      const shared = [...people[i].keys()].filter((person) => people[j].has(person));
      if (i === j || shared.length < LEAST_PEOPLE_FOR_TRANSFER) return [];
      const [source, target] = [i, j].map((side) =>
        meanOf(shared.map((person) => people[side].get(person)!)),
      );
      return source.length === target.length ? [{ from, to, bins: brightnessTransfer(source, target) }] : [];
    }),
  );
}

/** The paper's own model for one camera, counted from labels. */
export function fitPaper(
  camera: string,
  topology: Topology,
  observations: ByCamera,
  labels: Labels,
): PaperModel {
  const adjacent = topology.adjacent(camera);
  const stepsFrom = (name: string): Step[] =>
    (observations.get(name) ?? []).flatMap((from) => {
      const to = labels.next(from);
      return to && to.camera !== name && topology.edge(name, to.camera) ? [{ from, to }] : [];
    });
  const outward = stepsFrom(camera);
  const model: PaperModel = {
    travel: [],
    directions: [],
    routes: [],
    transfers: fitTransfers([camera, ...adjacent], observations, labels),
  };
  for (const other of adjacent) {
    const leaving = stepsFrom(other);
    const inward = leaving.filter(({ to }) => to.camera === camera);
    const timed =
      inward.length >= 3 ? inward : [...inward, ...outward.filter(({ to }) => to.camera === other)];
    const meanSeconds = sum(timed.map(({ from, to }) => to.enter - from.leave)) / timed.length;
    if (meanSeconds > 0) model.travel.push({ from: other, meanSeconds });

    const outcomes = SIDES.length * topology.adjacent(other).length;
    for (const leaves of SIDES) {
      const bySide = leaving.filter(({ from }) => sideOf(from.leaveBox) === leaves);
      for (const enters of bySide.length > 0 ? SIDES : []) {
        const { length } = bySide.filter(({ to }) => to.camera === camera && sideOf(to.enterBox) === enters);
        const chance = (length + PRIOR_COUNT / outcomes) / (bySide.length + PRIOR_COUNT);
        model.directions.push({ from: other, leaves, enters, chance });
      }
    }

    const onward = outward.filter(({ from }) => labels.previous(from)?.camera === other);
    for (const after of adjacent) {
      const { length } = onward.filter(({ to }) => to.camera === after);
      const chance = (length + PRIOR_COUNT / adjacent.length) / (onward.length + PRIOR_COUNT);
      model.routes.push({ before: other, after, chance });
    }
  }
  return model;
}
