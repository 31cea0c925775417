import { expect, onTestFinished, test } from 'vitest';
import { type CameraSource, IDLE_FEED } from '../../../agent/daemon/camera-source.js';
import { checkMetricsListener } from '../../../agent/daemon/metrics.js';
import { runDaemon } from '../../../agent/daemon/run-daemon.js';
import type { FeedListener } from '../../../agent/vision/camera-feed.js';
import { createSite } from '../../../files/load-site.js';
import type { Site } from '../../../protocol/site/site.js';
import { statusSchema } from '../../../protocol/status.js';
import { startEmbeddedBroker } from '../../../protocol/transport/embedded-broker.js';
import { parseEndpoint } from '../../../protocol/transport/endpoint.js';
import { dial } from '../../../protocol/transport/mqtt.js';
import { freePorts } from '../../support/mosquitto.js';
import { bytes, closedAfterTest, eventually, heardOn, noticeLog } from '../../support/network.js';

async function siteWithBroker(settings: object = {}) {
  const { url } = closedAfterTest(await startEmbeddedBroker());
  const client = closedAfterTest(dial(parseEndpoint(url, 'broker')));
  await client.firstAttempt();
  const cameras = { a: {}, b: { thumbnails: true } };
  return {
    client,
    site: createSite({
      name: 's',
      broker: url,
      cameras,
      edges: [{ between: ['a', 'b'], travelSeconds: 5 }],
      ...settings,
    }),
  };
}

/** A daemon on a live source that the test speaks for. */
function startDaemon(site: Site, camera: string) {
  const log = noticeLog();
  const stopping = new AbortController();
  let source!: CameraSource;
  const feed = new Promise<FeedListener>((started) => {
    source = {
      file: null,
      start(_resumption, listener) {
        let end!: () => void;
        const ended = new Promise<void>((resolve) => (end = resolve));
        started(listener);
        return { ended, stop: async () => end() };
      },
    };
  });
  const done = runDaemon({ site, camera, source, signal: stopping.signal, notify: log.notify });
  const stop = () => (stopping.abort(), done);
  onTestFinished(async () => void (await stop().catch(() => {})));
  return { log, feed, done, stop };
}

const lastStatus = (heard: string[]) => statusSchema.parse(JSON.parse(heard.at(-1)!));

test('a person is named while in view, and the public topics carry no appearance or unasked picture', async () => {
  const { site, client } = await siteWithBroker();
  const heard: Record<string, string> = {};
  await client.subscribe(
    'baton/s/#',
    (topic, payload) => (heard[topic.slice('baton/s/'.length)] = String(payload)),
  );
  const [a, b] = await Promise.all(['a', 'b'].map((camera) => startDaemon(site, camera).feed));
  const now = Date.now() / 1000;
  const appearance = { descriptor: 'd', values: Float32Array.of(1, 0) };
  a.thumbnail!('a-1', bytes('picture'));
  b.thumbnail!('b-1', bytes('picture'));
  a.observation({ id: 'a-1', camera: 'a', enter: now - 8, leave: now - 5, appearance }, false);
  b.observation({ id: 'b-1', camera: 'b', enter: now, leave: now + 0.3, appearance }, true);
  for (const feed of [a, b]) feed.progress(now + 0.3, IDLE_FEED);

  await eventually(() =>
    expect(JSON.parse(heard['b/identity'])).toMatchObject({
      observation: 'b-1',
      identity: 'a-1',
      previous: 'a-1',
      state: 'provisional',
    }),
  );
  expect(JSON.parse(heard['a/observation'])).toEqual({
    version: 1,
    id: 'a-1',
    camera: 'a',
    enter: now - 8,
    leave: now - 5,
  });
  expect(Object.keys(heard).filter((topic) => topic.includes('thumbnail'))).toEqual(['b/thumbnail/b-1']);
  expect(JSON.parse(heard['a/learnt'])).toMatchObject({ version: 1, camera: 'a' });
});

test('a malformed message is logged and counted, and the metrics need their token', async () => {
  const { site, client } = await siteWithBroker({ metrics: { port: 0, token: 'let-me-in' } });
  const { log, feed } = startDaemon(site, 'a');
  await feed;
  await client.publish('baton/s/b/peer/a', bytes('{"not": "a peer message"}'));
  await eventually(() => expect(log.text()).toMatch(/warn: .*reject/i));
  const [url] = /http:\S+/.exec(log.text())!;
  expect((await fetch(url)).status).toBe(401);
  const text = await (await fetch(url, { headers: { authorization: 'Bearer let-me-in' } })).text();
  expect(text).toContain('baton_messages_rejected_total{site="s",camera="a"} 1\n');
  expect(text).toContain('baton_broker_connected{site="s",camera="a"} 1\n');
  expect(text).toMatch(/baton_neighbour_connected{other="b",site="s",camera="a"} [01]\n/);
});

test('metrics beyond loopback need a token', () => {
  expect(() => checkMetricsListener({ host: '0.0.0.0', port: 0 })).toThrow(/metrics.token/);
  expect(() => checkMetricsListener({ host: '0.0.0.0', port: 0, token: 't' })).not.toThrow();
});

test('a second agent with the same name is reported by both, and gives way before it links', async () => {
  const { site, client } = await siteWithBroker();
  const statuses = await heardOn(client, 'baton/s/a/status');
  const first = startDaemon(site, 'a');
  await first.feed;
  const { instance } = await eventually(() => lastStatus(statuses));
  await expect(startDaemon(site, 'a').done).rejects.toThrow(/Duplicate camera: .*"a"/);
  expect(first.log.text()).toMatch(/Duplicate camera/);
  await eventually(() =>
    expect(lastStatus(statuses)).toMatchObject({ instance, state: 'online', duplicate: true }),
  );
});

test("a dead predecessor's status neither blocks a start nor outlasts it", async () => {
  const { site, client } = await siteWithBroker();
  const statuses = await heardOn(client, 'baton/s/a/status');
  const earlier = startDaemon(site, 'a');
  await earlier.feed;
  await earlier.stop();
  await eventually(() => expect(lastStatus(statuses)).toMatchObject({ state: 'offline', reason: 'stopped' }));
  const [online, offline] = [statuses[0], statuses.at(-1)!];
  await client.publish('baton/s/a/status', bytes(online), { retain: true, confirm: true });
  await startDaemon(site, 'a').feed;
  statuses.length = 0;
  await client.publish('baton/s/a/status', bytes(offline), { retain: true, confirm: true });
  await eventually(() => expect(statuses).toContain(offline));
  await eventually(() => expect(lastStatus(statuses)).toMatchObject({ state: 'online', duplicate: false }));
});

test('in a mesh, a second agent on the same address is told why it cannot start', async () => {
  const [port] = await freePorts(1);
  const site = createSite({ name: 's', cameras: { a: { address: `mqtt://127.0.0.1:${port}` } } });
  await startDaemon(site, 'a').feed;
  await expect(startDaemon(site, 'a').done).rejects.toThrow(/port is taken, perhaps by a duplicate/);
});
