// Every bundle can start, or deploy says why not. Nothing in this file dials or listens.
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { loadSite } from '../../files/load-site.js';
import { composeConfig, deployment } from '../support/deployment.js';
import { needProgram } from '../support/needs.js';
import { writeCertificates } from '../support/network.js';

const broker = 'mqtts://127.0.0.1:8883';
const stream = { source: 'rtsp://127.0.0.1/a' };
const BY_PATH = '/dev/v4l/by-path/pci-0000:00:14.0-usb-0:1:1.0-video-index0';
const ODD_PATH = '/home/ann/50% "$x": a.mp4';

const INPUTS = {
  broker,
  cameras: {
    pipe: { detections: '/run/baton/door' },
    clip: { source: '${CLIP}', detector: { runtime: 'ort' } },
    odd: { source: ODD_PATH, metrics: { port: 990 } },
    usb: { source: '${DEV}' },
    port: { source: BY_PATH },
    gpu: { ...stream, ffmpegInput: ['-hwaccel_device', '/dev/dri/renderD128'] },
    later: { source: '${LATER}' },
  },
};
const VALUES = { CLIP: 'clips/a.mp4', DEV: '/dev/video2' };

test('a container is given the files and devices that its camera reads', async (context) => {
  const { folder, out, deploy } = deployment();
  const { warnings } = await deploy(INPUTS, VALUES);
  const { services } = composeConfig(context, out);
  const mounted = (camera: string) =>
    services[`s-${camera}`].volumes
      .filter(({ source, target }) => source === target)
      .map(({ source }) => source);
  expect(['pipe', 'clip', 'odd', 'usb'].map(mounted)).toEqual([
    ['/run/baton/door'],
    [join(folder, 'clips/a.mp4'), join(folder, 'ort')],
    [ODD_PATH],
    [],
  ]);
  expect(['usb', 'port', 'gpu'].map((camera) => services[`s-${camera}`].devices[0].target)).toEqual([
    '/dev/video2',
    BY_PATH,
    '/dev/dri/renderD128',
  ]);
  expect(loadSite(join(out, 'cameras/clip/site.yaml')).cameras.clip).toMatchObject({
    source: join(folder, '${CLIP}'),
    detector: { runtime: join(folder, 'ort') },
  });
  expect(warnings).toContainEqual(expect.stringMatching(/^later: if \$\{LATER\} is a device/));
  expect(warnings).toContainEqual(expect.stringMatching(/odd: its container may not listen on port 990/));
});

test('a unit is given them too', async (context) => {
  const { root, deploy, install } = deployment();
  await deploy(INPUTS, VALUES);
  const cameras = Object.keys(INPUTS.cameras);
  for (const camera of cameras) install(`cameras/${camera}`);
  const pathOf = (camera: string) => join(root, `etc/systemd/system/baton-s-${camera}.service`);
  const { status, stdout, stderr } = spawnSync(
    needProgram(context, 'systemd-analyze', 'systemd'),
    ['verify', ...cameras.map(pathOf)],
    { encoding: 'utf8' },
  );
  expect([status, (stdout + stderr).split('\n').filter((line) => line.includes('baton'))]).toEqual([0, []]);
  const unitOf = (camera: string) => readFileSync(pathOf(camera), 'utf8');
  expect(cameras.filter((camera) => !unitOf(camera).includes('PrivateDevices'))).toEqual([
    'usb',
    'port',
    'gpu',
    'later',
  ]);
  expect(unitOf('odd')).toContain('ProtectHome=tmpfs\nBindReadOnlyPaths="/home/ann/50%% \\"$x\\": a.mp4"\n');
  expect(unitOf('odd')).toContain('AmbientCapabilities=CAP_NET_BIND_SERVICE');
  expect(unitOf('pipe')).toContain('CapabilityBoundingSet=\nProtectHome=yes\n');
});

test('a folder with no Latin letter still names a Compose project, and any other keeps its name', async (context) => {
  const { out, deploy } = deployment('束');
  await deploy({ broker, cameras: { 門: stream, _: stream, East: stream } });
  const names = ['.', 'cameras/門', 'cameras/_', 'cameras/East', 'broker'].map(
    (folder) => composeConfig(context, join(out, folder)).name,
  );
  expect(new Set(names).size).toBe(5);
  expect(names.slice(3)).toEqual(['east', 'broker']);
});

test('cameras that share a machine get metrics ports of their own', async (context) => {
  const { out, deploy } = deployment();
  const cameras = { a: stream, b: stream, c: { ...stream, metrics: { port: 9465 } } };
  const ports = () =>
    ['a', 'b', 'c'].map(
      (name) => loadSite(join(out, 'cameras', name, 'site.yaml')).cameras[name].metrics!.port,
    );
  const together = await deploy({ broker, cameras, metrics: { port: 9464 } });
  expect([ports(), together.warnings]).toEqual([[9464, 9466, 9465], [expect.stringMatching(/^b: .*9466/)]]);

  const apart = await deploy({ broker: 'mqtts://broker.example', cameras, metrics: { port: 9464 } });
  expect([ports(), apart.warnings]).toEqual([
    [9464, 9464, 9465],
    [expect.stringMatching(/cannot start on one machine/)],
  ]);
  expect(composeConfig(context, out).services['s-b'].command).toContain('--metrics-port=9466');
});

test("a bundle carries what its camera's certificate is checked against", async () => {
  const { folder, out, deploy, read } = deployment();
  await writeCertificates(folder, []);
  const pin = `sha256:${'0'.repeat(64)}`;
  const settings = { file: 'ca.pem', named: '${FILE}', pin, hidden: '${PIN}', open: 'public' };
  const cameras = Object.entries(settings).map(([name, sourceCertificate]) => [
    name,
    { source: 'rtsps://127.0.0.1/a', sourceCertificate },
  ]);
  const { warnings } = await deploy(
    { broker, cameras: Object.fromEntries(cameras) },
    { FILE: 'ca.pem', PIN: pin },
  );
  expect(warnings).toEqual([]);
  const [file, named, ...others] = cameras.map(
    ([name]) => loadSite(join(out, `cameras/${name}/site.yaml`)).cameras[`${name}`].sourceCertificate,
  );
  expect(others).toEqual([pin, '${PIN}', 'public']);
  for (const path of [`file/${file}`, `named/${named}`])
    expect(read(`cameras/${path}`)).toBe(readFileSync(join(folder, 'ca.pem'), 'utf8'));
});

test.for<[string, object, RegExp]>([
  ['two inputs', { cameras: { a: { ...stream, detections: '/a' } } }, /a will not start: .*both a source/],
  ['a strange scheme', { cameras: { a: { source: 'ftp://127.0.0.1/a' } } }, /a will not start: .*rtsp:/],
  ['an unknown tracker', { tracker: 'best' }, /a will not start: .*best/],
  ['open metrics', { metrics: { port: 9464, host: '0.0.0.0' } }, /a will not start: metrics.host/],
  ['a detector with no layout', { detector: { model: 'text' } }, /will not start: .*layout/],
  ['a detector that is no model', { detector: { model: 'text', layout: 'yolox' } }, /will not start: .*ONNX/],
  ['a damaged appearance model', { appearance: 'text' }, /Every camera will not start/],
  ['standard input', { cameras: { a: { detections: '${DASH}' } } }, /no standard input/],
  ['an empty variable', { cameras: { a: { source: 'rtsp://${EMPTY}@127.0.0.1/' } } }, /EMPTY is empty/],
  [
    'an authority that is no certificate',
    { tls: { ca: 'text' }, cameras: { a: { ...stream, credentials: { password: 'x' } } } },
    /a will not start: tls.ca/,
  ],
  [
    'an authority for a plain broker',
    {
      broker: 'mqtt://127.0.0.1',
      tls: { ca: 'text' },
      cameras: { a: { ...stream, credentials: { password: 'x' } } },
    },
    /write the address with mqtts/,
  ],
  [
    'a TLS mesh with no certificate',
    { broker: undefined, cameras: { a: { ...stream, address: broker, credentials: { password: 'x' } } } },
    /give a certificate and a key/,
  ],
  [
    'one address twice',
    { broker: undefined, cameras: { a: { ...stream, address: broker }, b: { ...stream, address: broker } } },
    /b: it cannot start beside "a"/,
  ],
  [
    "detections through a mesh camera's broker",
    { broker: undefined, cameras: { a: { detections: `${broker}/boxes`, address: broker } } },
    /no detections will come/,
  ],
  [
    "detections on others' topics",
    { cameras: { a: { detections: `${broker}/baton/#` } } },
    /those of other cameras/,
  ],
])('deploy says what is wrong with %s', async ([, settings, message]) => {
  const { folder, attempt } = deployment();
  writeFileSync(join(folder, 'text'), 'version https://git-lfs');
  const { stderr } = await attempt({ broker, cameras: { a: stream }, ...settings }, { DASH: '-', EMPTY: '' });
  expect(stderr).toMatch(message);
});

test('the unit, the container and the image turn telemetry off, and the image has a Node that is kept up', async (context) => {
  const { out, deploy, read } = deployment();
  await deploy({ broker, cameras: { a: stream } });
  expect(read('cameras/a/baton-s-a.service')).toContain('\nEnvironment=ORT_DISABLE_TELEMETRY=1\n');
  const image = readFileSync(new URL('../../Dockerfile', import.meta.url), 'utf8');
  expect(image.slice(image.lastIndexOf('\nFROM '))).toContain('\nENV ORT_DISABLE_TELEMETRY=1\n');
  expect(Number(/NODE_IMAGE=node:(\d+)/.exec(image)![1])).toBeGreaterThanOrEqual(22);
  expect(composeConfig(context, out).services['s-a'].environment).toEqual({ ORT_DISABLE_TELEMETRY: '1' });
});
