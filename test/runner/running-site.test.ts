// Export, the live page's past and forget, on agents that run under the rules that deploy writes.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, type TestContext } from 'vitest';
import { z } from 'zod';
import { writeBundles } from '../../deploy/write-bundles.js';
import { createSite, loadSite } from '../../files/load-site.js';
import { readResultFolder } from '../../files/result-folder.js';
import { forgetOnAgents } from '../../runner/history/forget-identity.js';
import { encodeJson } from '../../protocol/public-messages.js';
import type { Site } from '../../protocol/site/site.js';
import { SiteAsker } from '../../protocol/transport/ask.js';
import { parseEndpoint } from '../../protocol/transport/endpoint.js';
import { readLogin, viewerAccount } from '../../protocol/transport/logins.js';
import { dial } from '../../protocol/transport/mqtt.js';
import { serveLive } from '../../viewer/live/serve-live.js';
import type { Snapshot } from '../../viewer/view-data.js';
import { baton, scratchFolder } from '../support/baton.js';
import { CAMERAS, EDGES, writeSite } from '../support/corridor.js';
import { freePorts, runMosquitto } from '../support/mosquitto.js';
import { needProgram } from '../support/needs.js';
import { closedAfterTest, eventually, heardOn, mosquittoForTest } from '../support/network.js';
import { bytesOf, descriptorOf, filesHolding, LINKING, scriptedSite } from '../support/scripted-site.js';

async function deployed(mode: string, context: TestContext) {
  const folder = scratchFolder();
  const urls = (await freePorts(3)).map((port) => `mqtts://127.0.0.1:${port}`);
  const cameras = Object.fromEntries(
    CAMERAS.map((camera, at) => [camera, mode === 'mesh' ? { address: urls[at] } : {}]),
  );
  const broker = mode === 'mesh' ? undefined : urls[0];
  const out = join(folder, 'bundles');
  await writeBundles(
    createSite({ name: 's', broker, cameras, edges: EDGES as never, linking: LINKING }),
    out,
  );
  if (broker) {
    needProgram(context, 'mosquitto', 'mosquitto');
    const settings = readFileSync(join(out, 'broker/mosquitto.conf'), 'utf8');
    onTestFinished((await runMosquitto([settings], join(out, 'broker'))).stop);
  }
  const pathOf = (bundle: string) => join(out, bundle, 'site.yaml');
  const stateOf = (camera: string) => join(folder, camera);
  const agents = scriptedSite((camera) => loadSite(pathOf(`cameras/${camera}`)), stateOf);
  await Promise.all(CAMERAS.map(agents.start));
  let exports = 0;
  const exported = async (bundle: string, ...flags: string[]) => {
    const into = join(folder, `export-${exports++}`);
    const { status, stderr } = await baton(['export', pathOf(bundle), '--out', into, ...flags]);
    expect(status, stderr).toBe(0);
    return { into, ...readResultFolder(into) };
  };
  return { agents, pathOf, stateOf, exported, urls };
}

/** What an open page holds, and all that it has been sent since its last snapshot. */
async function openPage(site: Site) {
  const server = closedAfterTest(await serveLive(site, { host: '127.0.0.1', port: 0 }));
  const stopping = new AbortController();
  onTestFinished(() => stopping.abort());
  const { body } = await fetch(new URL('events', server.url), { signal: stopping.signal });
  let text = '';
  void body!
    .pipeThrough(new TextDecoderStream())
    .pipeTo(new WritableStream({ write: (part) => void (text += part) }))
    .catch(() => {});
  const sinceSnapshot = () => text.slice(text.lastIndexOf('event: snapshot'));
  return {
    url: server.url,
    sinceSnapshot,
    snapshot: () => JSON.parse(/data: (.*)/.exec(sinceSnapshot())![1]) as Snapshot,
  };
}

test.for(['broker', 'mesh'])(
  'a site is exported, shown and made to forget someone: %s',
  async (mode, context) => {
    const { agents, pathOf, stateOf, exported, urls } = await deployed(mode, context);
    for (const person of [1, 2, 3])
      expect(await agents.walk(person)).toEqual(Array(3).fill(`west-10${person}`));
    const published = () =>
      [...agents.finals.values()].map(({ observation, identity, previous }) => ({
        observation,
        identity,
        previous,
      }));
    const byId = (a: { observation: string }, b: { observation: string }) =>
      a.observation.localeCompare(b.observation);

    const asked = await exported('operator');
    expect(asked.rows.toSorted(byId)).toMatchObject(published().sort(byId));
    expect(asked.summary).toMatchObject({
      complete: true,
      missing: [],
      counts: { identities: 3, handovers: 6 },
    });
    expect(asked.observations[3].appearance!.values).toEqual(descriptorOf(2));
    const read = await exported('viewer', ...CAMERAS.flatMap((camera) => ['--state', stateOf(camera)]));
    expect([read.rows, read.observations]).toEqual([asked.rows, asked.observations]);

    const viewerSite = loadSite(pathOf('viewer'));
    const page = await openPage(viewerSite);
    await eventually(() => expect(page.snapshot().observations).toHaveLength(9));
    expect(
      page
        .snapshot()
        .observations.map(({ id, identity, provisional, open }) => [id, identity, provisional, open]),
    ).toEqual(asked.rows.map(({ observation, identity }) => [observation, identity, undefined, undefined]));

    // The viewer gets no descriptors, and cannot erase: by the command, by asking, or as the operator.
    await expect(forgetOnAgents(viewerSite, 'west-102')).rejects.toThrow(/Only the operator's login/);
    const viewer = closedAfterTest(new SiteAsker(viewerSite, 'viewer'));
    const seen = [];
    for await (const { rows } of viewer.history('west', { kind: 'history', descriptors: true }))
      seen.push(...rows);
    expect(seen.map(({ observation }) => Object.keys(observation))).toEqual(
      Array(3).fill(['id', 'camera', 'enter', 'leave']),
    );
    await expect(viewer.ask('west', { kind: 'forget', identity: 'west-102' }, z.unknown())).rejects.toThrow(
      /Only the operator/,
    );
    const misnamed = await forgetOnAgents(
      { ...viewerSite, viewer: undefined, operator: viewerSite.viewer },
      'west-102',
    );
    expect([misnamed.erased.size, misnamed.missing.length]).toEqual([0, 3]);
    const listener = closedAfterTest(
      dial(parseEndpoint(urls[0], 'broker'), { login: readLogin(viewerSite, viewerAccount(viewerSite)) }),
    );
    await listener.firstAttempt();
    const overheard = await heardOn(listener, 'baton/s/+/answer/operator/+');

    const traces = ['west-102', 'centre-102', 'east-102', bytesOf(descriptorOf(2))];
    for (const camera of CAMERAS) expect(filesHolding(stateOf(camera), traces)).not.toEqual([]);
    await agents.stop('east');
    const forget = ['forget', pathOf('operator'), '--identity', 'west-102', '--json'];
    const first = await baton(forget);
    expect(first.status).toBe(1);
    expect(JSON.parse(first.stdout)).toMatchObject({
      observations: 2,
      complete: false,
      missing: [{ camera: 'east' }],
    });
    await agents.start('east');
    const second = await baton(forget);
    expect([second.status, JSON.parse(second.stdout)]).toMatchObject([
      0,
      { observations: 1, complete: true },
    ]);
    for (const camera of CAMERAS) expect(filesHolding(stateOf(camera), traces)).toEqual([]);
    await eventually(() =>
      expect([page.snapshot().observations.length, /-102/.test(page.sinceSnapshot())]).toEqual([6, false]),
    );

    expect(await agents.walk(4)).toEqual(Array(3).fill('west-104'));
    const after = await exported('operator');
    expect(after.rows.toSorted(byId)).toMatchObject(
      published()
        .filter(({ identity }) => identity !== 'west-102')
        .sort(byId),
    );
    expect(filesHolding(after.into, [...traces, bytesOf(descriptorOf(2)).toString('base64')])).toEqual([]);
    expect(overheard).toEqual([]);
  },
);

test('an export names each camera that is offline, too old or without a store, and such a camera still forgets', async (context) => {
  const broker = await mosquittoForTest(context);
  const folder = scratchFolder();
  const cameras = Object.fromEntries([...CAMERAS, 'old'].map((camera) => [camera, {}]));
  const path = writeSite(folder, { broker: broker.url, cameras, linking: LINKING });
  const agents = scriptedSite(
    () => loadSite(path),
    (camera) => (camera === 'centre' ? undefined : join(folder, camera)),
  );
  await Promise.all(CAMERAS.map(agents.start));
  await agents.walk(1);
  await agents.walk(2);
  const other = closedAfterTest(dial(parseEndpoint(broker.url, 'broker')));
  await other.firstAttempt();
  const statuses = await heardOn(other, 'baton/corridor/west/status');
  await eventually(() => expect(statuses).not.toEqual([]));
  const released = { ...JSON.parse(statuses[0]), camera: 'old', answers: undefined };
  await other.publish('baton/corridor/old/status', encodeJson(released), { retain: true, confirm: true });
  for (const junk of ['', '{', '{"version":1,"client":"#","serial":1}'])
    await other.publish('baton/corridor/.operator/ask/west', Buffer.from(junk), { confirm: true });

  const { erased, missing } = await forgetOnAgents(loadSite(path), 'west-101');
  expect([Object.fromEntries(erased), missing]).toMatchObject([
    { west: 1, centre: 1, east: 1 },
    [{ camera: 'old' }],
  ]);
  expect(await agents.walk(3)).toEqual(Array(3).fill('west-103'));

  await agents.stop('east');
  const out = join(folder, 'out');
  const { status, stdout } = await baton(['export', path, '--out', out]);
  expect([status, stdout]).toEqual([0, expect.stringMatching(/Incomplete.*centre, east, old/)]);
  const { rows, summary } = readResultFolder(out);
  expect(rows.map(({ observation }) => observation)).toEqual(['west-102', 'west-103']);
  expect(summary.complete).toBe(false);
  expect(summary.missing!.map(({ camera, reason }) => `${camera}: ${reason}`)).toEqual([
    expect.stringMatching(/^centre: .*no --state/),
    expect.stringMatching(/^east: .*offline/),
    expect.stringMatching(/^old: .*too old/),
  ]);
  expect(readFileSync(join(out, 'report.html'), 'utf8')).toContain('The export is incomplete');

  await broker.kill();
  expect(await baton(['export', path, '--out', out])).toMatchObject({
    status: 1,
    stderr: expect.stringMatching(/left as it is/),
  });
  expect(readResultFolder(out).rows).toEqual(rows);
});
