// Fits the parameters of the paper's costs (costs/paper-costs.ts) by counting labelled handovers.
import { BORDERS, type PaperModel } from '../../protocol/camera-model.js';
import type { Observation } from '../../protocol/observation.js';
import type { Topology } from '../../protocol/site/topology.js';
import { brightnessTransfer } from '../costs/histograms.js';
import { nearestBorder } from '../costs/paper-costs.js';
import { sum } from '../../math/vectors.js';
import type { Labels } from './labels.js';
import { PAPER_FIT } from './tuning.js';

type ByCamera = ReadonlyMap<string, readonly Observation[]>;

interface Handover {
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
  return new Map([...seen].map(([person, histograms]) => [person, meanOf(histograms)]));
}

function meanOf(vectors: readonly ArrayLike<number>[]): Float64Array {
  const mean = new Float64Array(vectors[0].length);
  for (const vector of vectors) for (let i = 0; i < mean.length; i++) mean[i] += vector[i] / vectors.length;
  return mean;
}

/**
 * The CBTFs of equation 6, between every two of `cameras`, since a pair cost compares a predecessor with a
 * successor.
 */
function fitTransfers(cameras: string[], observations: ByCamera, labels: Labels): PaperModel['transfers'] {
  const people = cameras.map((camera) => histogramsByPerson(observations.get(camera) ?? [], labels));
  return cameras.flatMap((from, i) =>
    cameras.flatMap((to, j) => {
      const shared = [...people[i].keys()].filter((person) => people[j].has(person));
      if (i === j || shared.length < PAPER_FIT.leastPeopleForTransfer) return [];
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
  const { priorWeight, leastHandoversOneWay } = PAPER_FIT;
  /** Where people go on leaving a camera. If the labels show that they come back to it, it is its own neighbour. */
  const departuresFrom = (name: string): { destinations: string[]; handovers: Handover[] } => {
    const all = (observations.get(name) ?? []).flatMap((from) => {
      const to = labels.next(from);
      return to && (to.camera !== name || to.enter > from.leave) ? [{ from, to }] : [];
    });
    const returns = all.filter(({ to }) => to.camera === name).length >= leastHandoversOneWay;
    const destinations = [...topology.adjacent(name), ...(returns ? [name] : [])];
    return { destinations, handovers: all.filter(({ to }) => destinations.includes(to.camera)) };
  };
  const { destinations: neighbours, handovers: outward } = departuresFrom(camera);
  const model: PaperModel = {
    travel: [],
    directions: [],
    routes: [],
    transfers: fitTransfers([camera, ...topology.adjacent(camera)], observations, labels),
  };
  for (const other of neighbours) {
    const leaving = departuresFrom(other).handovers;
    const inward = leaving.filter(({ to }) => to.camera === camera);
    // The mean travel time, which sets the window of equation 8.
    const timed =
      inward.length >= leastHandoversOneWay
        ? inward
        : [...inward, ...outward.filter(({ to }) => to.camera === other)];
    const meanSeconds = sum(timed.map(({ from, to }) => to.enter - from.leave)) / timed.length;
    if (meanSeconds > 0) model.travel.push({ from: other, meanSeconds });

    // p_e of equation 7.
    const outcomes = BORDERS.length * topology.adjacent(other).length;
    for (const leaves of BORDERS) {
      const isExit = (from: Observation): boolean => nearestBorder(from.leaveBox) === leaves;
      const byBorder = leaving.filter(({ from }) => isExit(from));
      const exits = (observations.get(other) ?? []).filter((from) => isExit(from) && labels.personOf(from));
      const leavesTheSite =
        exits.length >= leastHandoversOneWay && byBorder.every(({ to }) => to.camera === other);
      // The large virtual cost takes any link that is possible, and would join those who leave the site to those who
      // arrive. So from such a border, and for returns, what the labels never show is impossible.
      const isStrict = leavesTheSite || other === camera;
      const priorCount = isStrict ? 0 : priorWeight / outcomes;
      for (const enters of byBorder.length > 0 || isStrict ? BORDERS : []) {
        const { length } = byBorder.filter(
          ({ to }) => to.camera === camera && nearestBorder(to.enterBox) === enters,
        );
        const chance = (length + priorCount) / (byBorder.length + priorWeight);
        model.directions.push({ from: other, leaves, enters, chance });
      }
    }

    // Equation 9.
    const onward = outward.filter(({ from }) => labels.previous(from)?.camera === other);
    for (const after of neighbours) {
      const { length } = onward.filter(({ to }) => to.camera === after);
      const chance = (length + priorWeight / neighbours.length) / (onward.length + priorWeight);
      model.routes.push({ before: other, after, chance });
    }
  }
  return model;
}
