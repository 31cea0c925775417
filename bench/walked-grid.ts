// A large result for the tests and the benchmark of the viewer.
import { Random } from '../math/random.js';
import { summarise } from '../files/summarise.js';
import type { IdentityRow } from '../protocol/observation.js';
import { createSite } from '../files/load-site.js';
import type { Site } from '../protocol/site/site.js';
import { grid } from '../sim/world/built-in.js';
import { Topology } from '../protocol/site/topology.js';
import type { FinishedRun } from '../viewer/finished-run.js';

const OBSERVATIONS_PER_PERSON = 5;
const RUN_SECONDS = 3600;

/** An hour of random walks on the simulator's grid, with the true identities, so nothing has to be linked. */
export function walkedGrid(cameraCount: number, observationCount: number): FinishedRun & { site: Site } {
  const scenario = grid(cameraCount);
  const cameras = Object.keys(scenario.cameras);
  const settings = Object.fromEntries(cameras.map((camera) => [camera, {}]));
  const site = createSite({ name: 'grid', cameras: settings, edges: scenario.edges });
  const topology = new Topology(site.edges, false);
  const random = new Random(1);
  const rows: IdentityRow[] = [];
  for (let at = 0; at < observationCount; at++) {
    const before = at % OBSERVATIONS_PER_PERSON === 0 ? undefined : rows[at - 1];
    const choices = before ? topology.adjacent(before.camera) : cameras;
    const enter = before ? before.leave + 30 + random.below(60) : random.below(RUN_SECONDS);
    rows.push({
      observation: `o${at}`,
      camera: choices[random.below(choices.length)],
      enter,
      leave: enter + 4 + random.below(10),
      identity: before?.identity ?? `o${at}`,
      previous: before?.observation ?? null,
    });
  }
  const unsolved = { energy: 0, lowerBound: -Infinity, optimal: false, rounds: 0, messages: 0, bytes: 0 };
  return { site, rows, summary: summarise(site, { ...unsolved, rows, mode: 'online', simulated: true }) };
}
