// Home Assistant's side is played by its documented rules, with its own template language.
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { connectAsync } from 'mqtt';
import { expect, onTestFinished, test } from 'vitest';
import { IDLE_FEED } from '../../../agent/daemon/camera-source.js';
import { writeBundles } from '../../../deploy/write-bundles.js';
import { createSite, loadSite } from '../../../files/load-site.js';
import { discoveryMessages } from '../../../protocol/home-assistant.js';
import { connectCamera } from '../../../protocol/transport/connect-camera.js';
import { scratchFolder } from '../../support/baton.js';
import { freePorts, runMosquitto } from '../../support/mosquitto.js';
import { missingPackage, needProgram } from '../../support/needs.js';
import { bytes, closedAfterTest, eventually } from '../../support/network.js';
import { scriptedSite } from '../../support/scripted-site.js';

const RENDER = `import json, sys
from jinja2 import StrictUndefined
from jinja2.sandbox import ImmutableSandboxedEnvironment
status, templates = json.load(sys.stdin)
environment = ImmutableSandboxedEnvironment(undefined=StrictUndefined)
print(json.dumps([environment.from_string(text).render(value_json=status) for text in templates]))`;

const CAMERA = 'porte é 50%';
const ODD_ZONE = `a') }}{{ 7*7 }} "é😀`;
const triangle = [
  [0, 0],
  [1, 0],
  [1, 1],
] as [number, number][];

test("under deploy's rules, Home Assistant finds a camera's state and counts, and loses a removed zone", async (context) => {
  needProgram(context, 'mosquitto', 'mosquitto');
  const python =
    ['/usr/bin/python3', 'python3'].find((each) => spawnSync(each, ['-c', 'import jinja2']).status === 0) ??
    missingPackage(context, 'python3-jinja2');
  const out = scratchFolder();
  const broker = `mqtts://127.0.0.1:${(await freePorts(1))[0]}`;
  const deploy = (zones: Record<string, typeof triangle>) =>
    writeBundles(
      createSite({
        name: 'my shop',
        broker,
        homeAssistant: true,
        cameras: { [CAMERA]: { zones }, other: {} },
      }),
      out,
    );
  await deploy({ items: triangle, [ODD_ZONE]: triangle });
  const read = (path: string) => readFileSync(join(out, path), 'utf8');
  onTestFinished((await runMosquitto([read('broker/mosquitto.conf')], join(out, 'broker'))).stop);
  const siteOf = (camera: string) => loadSite(join(out, 'cameras', camera, 'site.yaml'));
  const agents = scriptedSite(siteOf, () => undefined);
  await agents.start(CAMERA);

  // It comes later than the camera, and with the last will that it has by default.
  const [ca, cert, key] = ['ca', 'certificate', 'key'].map((name) => read(`viewer/${name}.pem`));
  const client = await connectAsync(broker, {
    ca,
    cert,
    key,
    will: { topic: 'homeassistant/status', payload: bytes('offline') },
  });
  onTestFinished(() => client.endAsync(true));
  const latest = new Map<string, Record<string, never>>();
  client.on('message', (topic, payload) =>
    payload.length > 0 ? latest.set(topic, JSON.parse(`${payload}`)) : latest.delete(topic),
  );
  await client.publishAsync('homeassistant/status', 'online', { qos: 1 });
  await client.subscribeAsync('homeassistant/+/+/+/config');
  const configs = () => [...latest].filter(([topic]) => topic.endsWith('/config'));
  await eventually(() => expect(configs()).toHaveLength(4));
  for (const [topic, config] of configs()) {
    expect(topic).toMatch(/^homeassistant\/(binary_)?sensor\/[\w-]+\/[\w-]+\/config$/);
    expect(config.device).toMatchObject({ name: `my shop ${CAMERA}`, identifiers: [topic.split('/')[2]] });
  }
  expect(new Set(configs().map(([, config]) => config.unique_id)).size).toBe(4);
  const statusTopic = configs()[0][1].state_topic;
  await client.subscribeAsync(statusTopic);

  const shownWhen = async (status: object) => {
    await eventually(() => expect(latest.get(statusTopic)).toMatchObject(status), 4000);
    const templates = configs().flatMap(([, config]) => [
      config.value_template,
      config.availability_template ?? 'online',
    ]);
    const { stdout, stderr } = spawnSync(python, ['-c', RENDER], {
      input: JSON.stringify([latest.get(statusTopic), templates]),
    });
    expect(`${stderr}`).toBe('');
    const values = JSON.parse(`${stdout}`);
    return Object.fromEntries(
      configs().map(([, { name }], at) => [
        name,
        values[2 * at + 1] === 'online' ? values[2 * at] : 'unavailable',
      ]),
    );
  };
  const shown = (online: string, ...[inView, items, odd]: string[]) => ({
    Online: online,
    'People in view': inView,
    'People in items': items,
    [`People in ${ODD_ZONE}`]: odd,
  });
  const unavailable = Array(3).fill('unavailable');
  expect(await shownWhen({ feed: { stream: 'starting' } })).toEqual(shown('ON', ...unavailable));
  // The second change is of one zone's count alone, and does not wait for the next regular status.
  for (const items of [0, 1]) {
    const feed = {
      ...IDLE_FEED,
      stream: 'up' as const,
      peopleInView: 3,
      peopleInZones: { items, [ODD_ZONE]: 2 },
    };
    agents.feeds.get(CAMERA)!.progress(items, feed);
    expect(await shownWhen({ feed })).toEqual(shown('ON', '3', `${items}`, '2'));
  }
  await agents.stop(CAMERA);
  expect(await shownWhen({ state: 'offline' })).toEqual(shown('OFF', ...unavailable));

  const other = closedAfterTest(await connectCamera(siteOf('other'), 'other', { neighbours: [] }));
  await other.firstAttempt();
  await expect(other.publish(configs()[0][0], bytes('{}'), { confirm: true })).rejects.toThrow(/refused/);

  await deploy({ items: triangle });
  await agents.start(CAMERA);
  await eventually(() =>
    expect(
      configs()
        .map(([, { name }]) => name)
        .sort(),
    ).toEqual(['Online', 'People in items', 'People in view']),
  );
});

test('discovery is off by default, takes a prefix, keeps like names apart, and is refused in a mesh', () => {
  const settings = { name: 's', broker: 'mqtt://127.0.0.1', cameras: { 东: {}, 西: {} } };
  const topicsOf = (homeAssistant?: object, camera = '东') => [
    ...discoveryMessages(createSite({ ...settings, homeAssistant } as never), camera).keys(),
  ];
  expect(topicsOf()).toEqual([]);
  expect(topicsOf({ prefix: 'my/house' })[0]).toMatch(/^my\/house\/binary_sensor\//);
  expect(new Set([...topicsOf({}), ...topicsOf({}, '西')]).size).toBe(4);
  for (const prefix of ['', 'a/#', 'a\ntopic #', 'baton/s'])
    expect(() => topicsOf({ prefix }), prefix).toThrow(/homeAssistant/);
  const mesh = { name: 's', homeAssistant: true, cameras: { a: { address: 'mqtt://127.0.0.1' } } };
  expect(() => createSite(mesh)).toThrow(/homeAssistant.*shared broker/);
});
