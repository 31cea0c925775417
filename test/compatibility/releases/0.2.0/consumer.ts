// A user's program, which uses every export. Each release keeps the copy that it was recorded with.
// It runs beside site.json and its recordings, and is given a broker's address.
import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import {
  createSite,
  type IdentityEvent,
  type IdentityRow,
  InputError,
  linkObservations,
  type LinkOptions,
  listenToSite,
  loadSite,
  type NetworkResult,
  type Observation,
  readObservations,
  type RunOptions,
  runSite,
  type Site,
  type SiteListener,
  type SiteWatch,
  type Status,
} from 'baton-cam';

const hall: Site = createSite({
  name: 'hall',
  cameras: { a: {}, b: {} },
  edges: [{ between: ['a', 'b'], travelSeconds: 5 }],
});
assert.equal(hall.linking.energy, 'quadratic');
const seen: Observation[] = [0, 100, 200].flatMap((seconds) => [
  { id: `a${seconds}`, camera: 'a', enter: seconds, leave: seconds + 2 },
  { id: `b${seconds}`, camera: 'b', enter: seconds + 7, leave: seconds + 9 },
]);
const linkOptions: LinkOptions = { online: false, transport: 'memory' };
const rows: readonly IdentityRow[] = (await linkObservations(hall, seen, linkOptions)).rows;
assert.deepEqual(
  rows.map(({ observation, identity, previous }) => [observation, identity, previous]),
  [0, 100, 200].flatMap((seconds) => [
    [`a${seconds}`, `a${seconds}`, null],
    [`b${seconds}`, `a${seconds}`, `a${seconds}`],
  ]),
);

writeFileSync('seen.csv', 'id,camera,enter,leave\no1,a,0,2\n');
assert.deepEqual(
  readObservations('seen.csv', hall).map(({ id, camera, enter, leave }) => ({ id, camera, enter, leave })),
  [{ id: 'o1', camera: 'a', enter: 0, leave: 2 }],
);
assert.throws(() => loadSite('absent.yaml'), InputError);
await assert.rejects(linkObservations(hall, [{ id: 'o1', camera: 'c', enter: 0, leave: 1 }]), InputError);

const corridor: Site = { ...loadSite('site.json'), broker: process.argv[2] };
const finals = new Map<string, IdentityEvent>();
const online = new Set<string>();
const listener: SiteListener = {
  identity(event) {
    if (event.state === 'final') finals.set(event.observation, event);
  },
  status(status: Status) {
    if (status.state === 'online' && status.feed.frames >= 0) online.add(status.camera);
  },
};
const watch: SiteWatch = listenToSite(corridor, listener);
await watch.firstAttempt();
assert(watch.connected);
let frames = 0;
const runOptions: RunOptions = { signal: new AbortController().signal, progress: (done) => (frames = done) };
const result: NetworkResult = await runSite(corridor, runOptions);
assert(frames > 0);
assert.equal(result.summary.counts.observations, result.observations.length);
assert(result.summary.counts.handovers > 0);
for (let tries = 0; finals.size < result.rows.length && tries < 300; tries++)
  await new Promise((resolve) => setTimeout(resolve, 100));
await watch.close();
for (const { observation, identity } of result.rows)
  assert.equal(finals.get(observation)?.identity, identity);
assert.deepEqual([...online].sort(), Object.keys(corridor.cameras).sort());
console.log('done');
