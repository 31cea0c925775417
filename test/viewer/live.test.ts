import jpeg from 'jpeg-js';
import { expect, test } from 'vitest';
import { createSite } from '../../files/load-site.js';
import { identityHash } from '../../protocol/questions.js';
import { publicTopic, type PublicKind, thumbnailTopic } from '../../protocol/topics.js';
import { startEmbeddedBroker } from '../../protocol/transport/embedded-broker.js';
import { parseEndpoint } from '../../protocol/transport/endpoint.js';
import { dial } from '../../protocol/transport/mqtt.js';
import { serveLive } from '../../viewer/live/serve-live.js';
import { startBaton } from '../support/agents.js';
import { scratchFolder } from '../support/baton.js';
import { recordCorridor, writeSite } from '../support/corridor.js';
import { bytes, closedAfterTest, eventually, heardOn } from '../support/network.js';
import {
  HTML_CAMERA,
  HTML_OBSERVATION,
  openPage,
  openTab,
  pixelsOf,
  shows,
  startView,
  textsOf,
} from './browser.js';
import { eventOf, statusOf } from './messages.js';

const TOKEN = 'a-long-enough-token';
const loopback = { host: '127.0.0.1', port: 0 };
const picture = jpeg.encode({ data: Buffer.alloc(4 * 8 * 16, 200), width: 8, height: 16 }).data;

async function client(url: string) {
  const connection = closedAfterTest(dial(parseEndpoint(url, 'broker')));
  await connection.firstAttempt();
  return connection;
}

test('the page follows health, a handover, its revision, the gap and permitted thumbnails', async (context) => {
  const broker = closedAfterTest(await startEmbeddedBroker());
  const site = createSite({
    name: 's',
    broker: broker.url,
    cameras: { door: {}, [HTML_CAMERA]: { thumbnails: true } },
    edges: [{ between: ['door', HTML_CAMERA] }],
  });
  const cameras = await client(broker.url);
  const everything = await heardOn(cameras, 'baton/#');
  let published = 0;
  const send = (topic: string, payload: Uint8Array) => (
    published++,
    cameras.publish(topic, payload, { confirm: true })
  );
  const say = (kind: PublicKind, message: { camera: string; [key: string]: unknown }) =>
    send(publicTopic('s', message.camera, kind), bytes(JSON.stringify(message)));
  const { url } = closedAfterTest(await serveLive(site, { ...loopback, token: TOKEN }));
  const page = await openPage(context, url, { httpCredentials: { username: 'anyone', password: TOKEN } });
  await shows(page, '.badge', ['Live']);
  await shows(page, '.figure:last-child', ['CAMERAS ONLINE 0 of 2 2 not heard']);

  await say('status', statusOf('door', { peer: { gap: 0.5 }, feed: { stream: 'down' } }));
  await say('status', statusOf(HTML_CAMERA, { peer: { gap: 0.25 } }));
  await shows(page, '.figure:last-child', ['CAMERAS ONLINE 1 of 2 1 down']);
  await shows(page, '.trouble button', ['door: Its stream is down, and is being reopened.']);
  await openTab(page, 'Solver');
  await shows(page, '.facts div:nth-child(3)', ['Gap 0.75']);
  await openTab(page, 'People');

  const now = Date.now() / 1000;
  const arrival = eventOf(HTML_OBSERVATION, HTML_CAMERA, now - 8, { state: 'provisional' });
  await say('identity', eventOf('ann', 'door', now - 25));
  await say('identity', arrival);
  for (const [camera, id] of [
    ['door', 'ann'],
    [HTML_CAMERA, HTML_OBSERVATION],
  ])
    await send(thumbnailTopic('s', camera, id), picture);
  await shows(page, '.people .person', [HTML_OBSERVATION, 'ann']);
  await shows(page, '.people .state', ['provisional']);
  const solid = (identity: string) => pixelsOf(page, '.lanes canvas', identity).then(({ length }) => length);
  expect(await solid(HTML_OBSERVATION)).toBeLessThan((await solid('ann')) / 3);

  // The choice follows the revision, from the old identity to the new.
  await page.locator('.people button').first().click();
  const linked = { ...arrival, identity: 'ann', previous: 'ann', previousCamera: 'door' };
  await say('identity', { ...linked, replaces: HTML_OBSERVATION });
  await shows(page, '.journey .state', ['final', 'provisional']);
  expect((await textsOf(page, '.journey .route'))[1]).toMatch(/^after 12 s, .*, revised from <\/script>/);
  for (const state of ['final', 'final', 'provisional']) await say('identity', { ...linked, state });
  await shows(page, '.journey .state', ['final', 'final']);
  await eventually(async () => {
    expect(
      await page.evaluate('[...document.images].map((image) => [image.alt, image.naturalWidth])'),
    ).toEqual(Array(2).fill([`As seen by ${HTML_CAMERA}`, 8]));
  });
  const headers = { authorization: `Bearer ${TOKEN}` };
  expect((await fetch(`${url}thumbnail?of=ann`, { headers })).status).toBe(404);

  await page.reload();
  await openTab(page, 'Flows');
  await shows(page, 'tbody tr', [`door ${HTML_CAMERA} 1 12 s`]);
  await eventually(() => expect(everything).toHaveLength(published));
});

test('the page says when the broker or the viewer is away, and recovers by itself', async (context) => {
  const broker = closedAfterTest(await startEmbeddedBroker());
  const site = createSite({ name: 's', broker: broker.url, cameras: { door: {} } });
  const first = await serveLive(site, loopback);
  const page = await openPage(context, first.url);
  await shows(page, '.badge', ['Live']);
  await first.close();
  await shows(page, '.badge', ['Out of date: baton view does not answer']);
  closedAfterTest(await serveLive(site, { ...loopback, port: Number(new URL(first.url).port) }));
  await shows(page, '.badge', ['Live']);
  await broker.close();
  await shows(page, '.badge', ['Not connected to the site: see Notices']);
  await openTab(page, 'Notices');
  expect((await textsOf(page, '.notices li')).join()).toContain(`Lost the broker at ${broker.url}`);
});

test('in a mesh it hears each camera at its own broker, and shows one that dies as lost', async (context) => {
  const brokers = {
    a: closedAfterTest(await startEmbeddedBroker()),
    b: closedAfterTest(await startEmbeddedBroker()),
  };
  const site = createSite({
    name: 's',
    cameras: { a: { address: brokers.a.url }, b: { address: brokers.b.url } },
  });
  const page = await openPage(context, closedAfterTest(await serveLive(site, loopback)).url);
  for (const [camera, { url }] of Object.entries(brokers)) {
    const status = bytes(JSON.stringify(statusOf(camera)));
    await (
      await client(url)
    ).publish(publicTopic('s', camera, 'status'), status, { retain: true, confirm: true });
  }
  await openTab(page, 'Cameras');
  await shows(page, 'td.name', ['a', 'Online', 'b', 'Online']);
  await brokers.b.close();
  await shows(page, 'td.name', ['b', 'Lost', 'a', 'Online']);
});

test("watching real agents ends with the counts of the run's own result", async (context) => {
  const broker = closedAfterTest(await startEmbeddedBroker());
  const folder = scratchFolder();
  const cameras = recordCorridor(folder, 4);
  const site = writeSite(folder, { broker: broker.url, cameras });
  const view = await startView([writeSite(scratchFolder(), { cameras }), '--broker', broker.url]);
  const page = await openPage(context, view.url);
  await shows(page, '.badge', ['Live']);
  const run = startBaton(['run', site, '--online', '--json', '--out', `${folder}/out`]);
  expect(await run.exited).toBe(0);
  const { identities, observations, handovers } = JSON.parse(run.output.stdout);
  expect(handovers).toBeGreaterThan(0);
  await shows(page, '.figure:nth-child(even) strong', [`${identities}`, '0 of 3']);
  await shows(page, '.figure:last-child .note', ['3 ended']);
  await openTab(page, 'Solver');
  await shows(page, '.facts div:nth-child(n + 7):nth-child(-n + 9)', [
    `Observations ${observations}`,
    'Provisional 0',
    `Handovers ${handovers}`,
  ]);
  await openTab(page, 'Learnt');
  expect(await textsOf(page, 'tbody tr')).toHaveLength(4);
});

test('a person who is forgotten while chosen leaves the open page, with their picture', async (context) => {
  const broker = closedAfterTest(await startEmbeddedBroker());
  const site = createSite({ name: 's', broker: broker.url, cameras: { door: { thumbnails: true } } });
  const cameras = await client(broker.url);
  const say = (kind: PublicKind, message: object) =>
    cameras.publish(publicTopic('s', 'door', kind), bytes(JSON.stringify(message)), { confirm: true });
  const { url } = closedAfterTest(await serveLive(site, loopback));
  const page = await openPage(context, url);
  await shows(page, '.badge', ['Live']);
  for (const [enter, id] of ['door-1', 'door-2'].entries()) {
    const event = {
      observation: id,
      identity: id,
      enter,
      leave: enter + 1,
      previous: null,
      previousCamera: null,
    };
    await say('identity', { version: 1, camera: 'door', state: 'final', ...event });
  }
  await cameras.publish(thumbnailTopic('s', 'door', 'door-1'), picture, { confirm: true });
  const pictureStatus = async () => (await fetch(new URL('thumbnail?of=door-1', url))).status;
  await eventually(async () => expect(await pictureStatus()).toBe(200));
  await openTab(page, 'People');
  await page.locator('.panel .person', { hasText: 'door-1' }).click();

  await say('status', { ...statusOf('door'), erased: [{ hash: identityHash('door-1'), serial: 1 }] });
  await eventually(async () => expect(await page.innerText('body')).not.toContain('door-1'), 20_000);
  expect(await pictureStatus()).toBe(404);
  await openTab(page, 'People');
  await shows(page, '.panel .person', ['door-2']);
});
