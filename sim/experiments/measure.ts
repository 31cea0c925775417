// Runs the peers on a simulated world, and turns any method's answer into a row of scores.
import { fitSiteModel } from '../../coordinator-free/learning/fit-site.js';
import type { SiteModel } from '../../protocol/site-model.js';
import type { IdentityRow, Observation } from '../../protocol/observation.js';
import type { LinkingSettings } from '../../protocol/site/linking-settings.js';
import { linkWorld, type LinkWorldOptions } from '../link-world.js';
import { share } from '../../evaluation/matching.js';
import { scoreIdentities } from '../../evaluation/score-identities.js';
import type { World } from '../world/world.js';
import type { Row } from './experiment.js';
import type { Column } from './summary.js';

export interface TracePoint {
  energy: number;
  lowerBound: number;
  cpuSeconds: number;
}

/** One method's answer on one world. */
export interface Answer {
  rows: readonly IdentityRow[];
  /** The pieces that linking cut the tracks into, where it may have cut any. */
  observations?: readonly Observation[];
  cpuSeconds: number;
  energy?: number;
  lowerBound?: number;
  rounds?: number;
  messages?: number;
  bytes?: number;
  trace?: TracePoint[];
}

export const COLUMNS = {
  precision: ['precision', 'Precision', 3],
  recall: ['recall', 'Recall', 3],
  F: ['F', 'F', 3],
  IDF1: ['IDF1', 'IDF1', 3],
  kept: ['handoversKeptShare', 'Handovers kept', 3],
  right: ['linksRightShare', 'Links right', 3],
  people: ['people', 'People', 1],
  found: ['peopleFound', 'People found', 1],
  time: ['cpuSeconds', 'CPU s', 2],
  rounds: ['rounds', 'Rounds', 0],
  kilobytes: ['kilobytes', 'kB sent', 0],
} as const satisfies Record<string, Column>;

/** Returns a function that gives the CPU seconds since. Unlike wall time, other work on the machine adds little. */
export function startCpuClock(): () => number {
  const start = process.cpuUsage();
  return () => {
    const { user, system } = process.cpuUsage(start);
    return (user + system) / 1e6;
  };
}

/** The paper's costs, whose links join adjacent cameras only. */
export function withPaperCosts(world: World, linking: Partial<LinkingSettings> = {}): World {
  const { site } = world;
  return {
    ...world,
    site: { ...site, linking: { ...site.linking, costs: 'paper', skipCameras: false, ...linking } },
  };
}

/** Baton's own cameras do not send the paper's histograms. */
export function withoutHistograms(world: World): World {
  return { ...world, observations: world.observations.map((each) => ({ ...each, histograms: undefined })) };
}

/** With the paper's costs, the histograms are all the appearance that a camera need send. */
export function withoutDescriptors(world: World): World {
  return { ...world, observations: world.observations.map((each) => ({ ...each, appearance: undefined })) };
}

/** Everyone who has an appearance gets the same one, so that the paper's costs are of time and direction alone. */
export function withEqualLooks(world: World): World {
  const histograms = new Float32Array(6).fill(1);
  const alike = (each: Observation): Observation =>
    each.appearance || each.histograms ? { ...each, appearance: undefined, histograms } : each;
  return { ...world, observations: world.observations.map(alike) };
}

export function fitPaperModel(training: World): SiteModel {
  const { site, observations, truth } = withoutDescriptors(withPaperCosts(training));
  return fitSiteModel(site, observations, { truth });
}

export function linkByPeers({ site, observations }: World, options: LinkWorldOptions): Answer {
  const elapsed = startCpuClock();
  const stamps: number[] = [];
  const outcome = linkWorld({ site, observations }, { ...options, onRound: () => stamps.push(elapsed()) });
  const { rows, energy, lowerBound, rounds, messages, bytes } = outcome;
  const cpuSeconds = elapsed();
  const trace = outcome.trace?.map((point, round) => ({ ...point, cpuSeconds: stamps[round] ?? cpuSeconds }));
  const proof = options.mode === 'batch' && { energy, lowerBound, trace };
  return { rows, observations: outcome.observations, cpuSeconds, rounds, messages, bytes, ...proof };
}

/** L-DD or Q-DD, with the paper's costs. */
export function linkAsPaper(world: World, model: SiteModel, linking: Partial<LinkingSettings>): Answer {
  return linkByPeers(withoutDescriptors(withPaperCosts(world, linking)), { mode: 'batch', model });
}

/** A fork is a second or later successor of one observation, which the uniqueness constraint forbids. */
export function countForks(rows: readonly IdentityRow[]): number {
  const predecessors = rows.flatMap(({ previous }) => previous ?? []);
  return predecessors.length - new Set(predecessors).size;
}

export function score({ truth }: World, answer: Answer): Row {
  const { rows, cpuSeconds, energy, lowerBound, rounds, messages, bytes } = answer;
  // Precision, recall and F are the paper's equation 59.
  const { precision, recall, F, IDF1, people, identities, ...links } = scoreIdentities(rows, truth);
  return {
    ...{ observations: rows.length, people, peopleFound: identities, precision, recall, F, IDF1 },
    ...{ forks: countForks(rows), energy, lowerBound, cpuSeconds, rounds, messages },
    kilobytes: bytes === undefined ? undefined : bytes / 1000,
    handoversKeptShare: share(links.handoversKept, links.handovers),
    linksRightShare: share(links.linksAcrossRight, links.linksAcross),
  };
}
