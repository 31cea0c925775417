import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { expect, test, vi } from 'vitest';
import { createAuthority } from '../../deploy/certificates.js';
import { builtFile } from '../../protocol/built-file.js';
import { BATON, scratchFolder } from '../support/baton.js';
import { FFMPEGS } from '../support/cameras.js';
import { folderOf } from '../support/files.js';
import { loopbackOnly } from '../support/namespace.js';
import { needProgram } from '../support/needs.js';
import { needRtspServer } from '../support/rtsp-server.js';
import { walk, writeVideo } from '../support/video.js';

const NODE = process.execPath;
const PASSWORD = 'Kx9@Tqz/7wY#+';
const PROXIES = Object.fromEntries([
  ...['http_proxy', 'https_proxy', 'all_proxy', 'rtsp_proxy']
    .flatMap((name) => [name, name.toUpperCase()])
    .map((name) => [name, 'http://127.0.0.1:3128']),
  ['MQTTJS_SOCKS_PROXY', 'socks5://127.0.0.1:1080'],
]);

/** An HTTP camera, and a source of detections. It prints the topic of each status that counts some frames. */
const NEIGHBOURHOOD = `
const [mqtt, video, password] = process.argv.slice(1);
require('http').createServer((_, response) => response.end(require('fs').readFileSync(video))).listen(80, '127.0.0.1');
const client = require(mqtt).connect('mqtt://127.0.0.1', { username: 'admin', password });
client.subscribe('baton/+/+/status', () => console.log('ready'));
client.on('message', (topic, text) => /"frames":[1-9]/.test(text) && console.log(topic));
setInterval(() => client.publish('boxes', '{"width":192,"height":128,"boxes":[]}'), 100);`;

test('the watch sees a lookup and a connection', async (context) => {
  const { watch } = await loopbackOnly(context);
  const program = "require('net').connect(9, 'localhost').on('error', () => {})";
  const { lookups, contacted } = await watch([NODE, '-e', program]).ended;
  expect(lookups).not.toEqual([]);
  expect(contacted).toContain('127.0.0.1:9');
});

test.for(FFMPEGS)('a whole run with %s contacts only the hosts of its site', async ([, choose], context) => {
  const { start, watch } = await loopbackOnly(context);
  const folder = scratchFolder();
  const [passwords, settings, site, out] = ['passwords', 'mosquitto.conf', 'site.json', 'out'].map((name) =>
    join(folder, name),
  );
  const [mp4, mkv] = ['mp4', 'mkv'].map((format) => writeVideo(join(folder, `walk.${format}`), walk(60)));
  execFileSync(needProgram(context, 'mosquitto_passwd', 'mosquitto'), [
    '-b',
    '-c',
    passwords,
    'admin',
    PASSWORD,
  ]);
  writeFileSync(settings, `user root\nlistener 1883 127.0.0.1\npassword_file ${passwords}\n`);
  start([needProgram(context, 'mosquitto', 'mosquitto'), '-c', settings]);
  const rtsp = start([...needRtspServer(context), mp4, '554', `admin:${PASSWORD}`]);
  const others = start([
    NODE,
    '-e',
    NEIGHBOURHOOD,
    createRequire(import.meta.url).resolve('mqtt'),
    mkv,
    PASSWORD,
  ]);
  await vi.waitUntil(() => rtsp.output().includes('554') && others.output().includes('ready'), 60_000);

  // With no port, as most people write an address.
  const cameras = {
    rtsp: { source: 'rtsp://admin:${PASSWORD}@127.0.0.1/live' },
    http: { source: `http://admin:${PASSWORD}@127.0.0.1/` },
    boxes: { detections: 'mqtt://admin:${PASSWORD}@127.0.0.1/boxes' },
  };
  const edges = [{ between: ['rtsp', 'http'] }, { between: ['http', 'boxes'] }];
  const detector = { inputSize: [96, 64] };
  writeFileSync(site, JSON.stringify({ name: 'test', broker: '${BROKER}', detector, cameras, edges }));
  const variables = {
    ...choose(context),
    ...PROXIES,
    PASSWORD,
    BROKER: `mqtt://admin:${PASSWORD}@127.0.0.1`,
  };
  const run = watch([NODE, BATON, 'run', site, '--out', out], variables);
  const allHaveFrames = () => Object.keys(cameras).every((camera) => others.output().includes(`/${camera}/`));
  await Promise.race([run.ended, vi.waitUntil(allHaveFrames, 60_000).then(run.interrupt, run.interrupt)]);

  const { contacted, lookups, filesLeft, output } = await run.ended;
  expect({ contacted, lookups, filesLeft }, output).toEqual({
    contacted: ['127.0.0.1:1883', '127.0.0.1:554', '127.0.0.1:80'],
    lookups: [],
    filesLeft: [],
  });
  expect(allHaveFrames()).toBe(true);
  const results = readdirSync(out).map((name) => readFileSync(join(out, name), 'utf8'));
  expect([output, ...results].join()).not.toMatch(/Kx9|Tqz|7wY/);
});

/** Over TLS it serves a video only to a client that asks for it by name. Without, it redirects to that name. */
const NAMED_CAMERA = `
const [video, cert, key] = process.argv.slice(1);
const serve = ({ socket }, response) =>
  socket.servername === 'localhost' ? response.end(require('fs').readFileSync(video)) : response.writeHead(421).end();
require('https').createServer({ cert, key }, serve).listen(443, '127.0.0.1');
require('http').createServer((_, response) => response.writeHead(302, { location: 'https://localhost/' }).end())
  .listen(80, '127.0.0.1', () => console.log('ready'));`;

test('the packaged ffmpeg reaches a camera by its name, or says to install another', async (context) => {
  const { start } = await loopbackOnly(context);
  const folder = scratchFolder();
  const { certificate, key } = await createAuthority('Camera');
  const video = writeVideo(join(folder, 'walk.mkv'), walk(2));
  const camera = start([NODE, '-e', NAMED_CAMERA, video, certificate, key]);
  await vi.waitUntil(() => camera.output().includes('ready'), 60_000);
  const track = async (source: string) => {
    const words = [NODE, BATON, 'track', source, '--input-size', '96x64', '--out', join(folder, 'out.txt')];
    const { child, output } = start(words, { PATH: '' });
    await once(child, 'close');
    return output();
  };
  expect(await track('https://localhost/')).toMatch(/in 2 frames/);
  // Whether it crashes depends on the machine's C library.
  expect(await track('http://127.0.0.1/')).toMatch(/Install another ffmpeg|returned 4/);
});

const RUN_SITE = `
const { createSite, runSite } = await import(${JSON.stringify(builtFile('index.js'))});
const cameras = { door: { source: 'walk.mp4', detector: { inputSize: [96, 64] } } };
await runSite(createSite({ name: 'test', cameras }, import.meta.dirname));`;

test.for([
  [
    'the command',
    (folder: string) => [BATON, 'track', join(folder, 'walk.mp4'), '--out', join(folder, 'walk.txt')],
  ],
  ['the library', (folder: string) => [join(folder, 'library.mjs')]],
  ["the library on a program's own worker", (folder: string) => [join(folder, 'worker.mjs')]],
] as const)('ONNX Runtime keeps no telemetry under %s', async ([, wordsFor], context) => {
  const { watch } = await loopbackOnly(context);
  const folder = folderOf({
    'library.mjs': RUN_SITE,
    'worker.mjs':
      "new (await import('node:worker_threads')).Worker(new URL('library.mjs', import.meta.url));",
  });
  writeVideo(join(folder, 'walk.mp4'), walk(3));
  const { status, output, contacted, lookups, filesLeft } = await watch([NODE, ...wordsFor(folder)]).ended;
  expect(status, output).toBe(0);
  expect([filesLeft, lookups, contacted.filter((peer) => !peer.startsWith('127.0.0.1:'))]).toEqual([
    [],
    [],
    [],
  ]);
});
