import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { connectAsync } from 'mqtt';
import { describe, expect, onTestFinished, test } from 'vitest';
import { baton, scratchFolder } from '../support/baton.js';
import { askingForLogin, FFMPEGS, listen } from '../support/cameras.js';
import { runDoctor } from '../support/doctor.js';
import { fileOf } from '../support/files.js';
import { markerDetector } from '../support/marker-detector.js';
import { freePorts, startMosquitto } from '../support/mosquitto.js';
import { needProgram } from '../support/needs.js';
import { startRtspServer } from '../support/rtsp-server.js';
import { walk, writeVideo } from '../support/video.js';

const PASSWORD = 'Kx9@Tqz/7wY#?%+ :&="\\[é]\'$';
const PARTS = /Kx9|Tqz|7wY/;

function siteIn(folder: string, settings: object) {
  const path = join(folder, 'site.json');
  writeFileSync(path, JSON.stringify({ name: 'test', detector: markerDetector(folder), ...settings }));
  return path;
}

describe.for(FFMPEGS)('with %s', ([, choose]) => {
  test('a password reaches an HTTP and an RTSP camera as typed, wherever it is kept', async (context) => {
    const folder = scratchFolder();
    const video = writeVideo(join(folder, 'walk.mp4'), walk(60));
    writeVideo(join(folder, 'walk.mkv'), walk(3));
    const logins: string[] = [];
    const http = `127.0.0.1:${await listen(createServer(askingForLogin(folder, logins)))}/walk.mkv`;
    const rtsp = `127.0.0.1:${(await startRtspServer(context, video, `admin:${PASSWORD}`)).port}/live`;
    const cameras = {
      password: { source: `http://admin:\${PASSWORD}@${http}` },
      written: { source: `http://admin:${PASSWORD}@${http}` },
      encoded: { source: `http://admin:${encodeURIComponent(PASSWORD)}@${http}` },
      login: { source: `rtsp://\${LOGIN}@${rtsp}` },
      address: { source: '${ADDRESS}' },
    };
    const variables = { PASSWORD, LOGIN: `admin:${PASSWORD}`, ADDRESS: `rtsp://admin:${PASSWORD}@${rtsp}` };
    const { lines } = await runDoctor([siteIn(folder, { cameras })], {
      env: { ...choose(context), ...variables },
    });
    for (const camera of Object.keys(cameras)) expect(lines).toContain(`ok stream ${camera}: 192x128`);
    expect(new Set(logins)).toEqual(new Set([`admin:${PASSWORD}`]));
    expect(lines).not.toMatch(PARTS);
  });

  test('a camera that cannot be reached is reported with no part of its password', async (context) => {
    const [port] = await freePorts(1);
    const source = `rtsp://admin:${PASSWORD}@127.0.0.1:${port}/live`;
    const env = { ...choose(context), BATON_DEBUG: '1' };
    const { stderr } = await baton(['track', source, '--out', join(scratchFolder(), 'never.txt')], { env });
    expect(stderr).toMatch(/Connection refused/);
    expect(stderr).not.toMatch(PARTS);
  });
});

test('a password reaches Mosquitto as typed, for the site and for detections, and no result has it', async (context) => {
  const folder = scratchFolder();
  const passwords = join(folder, 'passwords');
  execFileSync(needProgram(context, 'mosquitto_passwd', 'mosquitto'), [
    '-b',
    '-c',
    passwords,
    'admin',
    PASSWORD,
  ]);
  const broker = await startMosquitto([`password_file ${passwords}`]);
  onTestFinished(broker.stop);
  const client = await connectAsync(broker.url, { username: 'admin', password: PASSWORD });
  const frame = JSON.stringify({ width: 192, height: 128, boxes: [] });
  const sending = setInterval(() => client.publish('boxes', frame), 50);
  onTestFinished(() => (clearInterval(sending), client.endAsync(true)));
  const address = `mqtt://admin:\${PASSWORD}@127.0.0.1:${broker.port}`;
  const env = { PASSWORD };

  const listening = siteIn(folder, { cameras: { door: { detections: `${address}/boxes` } } });
  expect((await runDoctor([listening], { env })).lines).toContain('ok stream door: 192x128');

  const source = writeVideo(join(folder, 'walk.mp4'), walk(20));
  const out = join(folder, 'out');
  const site = siteIn(folder, { broker: address, cameras: { door: { source } } });
  const { status, stdout, stderr } = await baton(['run', site, '--out', out], { env });
  expect(status, stderr).toBe(0);
  const results = readdirSync(out).map((name) => readFileSync(join(out, name), 'utf8'));
  expect([stdout, stderr, ...results].join()).not.toMatch(PARTS);
});

test('a login that ffmpeg would cut short is refused', async () => {
  const source = `rtsp://admin:${'Kx9'.repeat(50)}@127.0.0.1:${(await freePorts(1))[0]}/live`;
  const { stderr } = await baton(['track', source, '--out', join(scratchFolder(), 'never.txt')]);
  expect(stderr).toMatch(/at most 127 bytes/);
});

test('an address in the wrong place on a command line is not quoted with its password', async () => {
  const address = `rtsp://admin:${PASSWORD}@127.0.0.1/live`;
  for (const words of [
    [address],
    ['track', 'a.mp4', '--out', 'a.txt', `--source=${address}`],
    ['doctor', address],
  ]) {
    const { status, stderr } = await baton(words);
    expect(status).toBe(2);
    expect(stderr).not.toMatch(PARTS);
  }
});

test.each(['Kx9@Tqz/7wY', '4711/Kx9', PASSWORD])(
  'init keeps the password %s out of the site file',
  async (password) => {
    const folder = scratchFolder();
    const { stdout, stderr } = await baton([
      'init',
      folder,
      '--camera',
      `door=rtsp://admin:${password}@cam/live`,
    ]);
    const text = readFileSync(join(folder, 'site.yaml'), 'utf8');
    expect(text).toContain('rtsp://${DOOR_LOGIN}@cam/live');
    expect(text + stdout + stderr).not.toMatch(PARTS);
  },
);

test.each([
  'door: { source: rtsp://admin:Kx9,Tqz@127.0.0.1/live }',
  'door: { source: rtsp://admin:Kx9,Tqz,7wY@127.0.0.1/live }',
  'door: { source: rtsp://admin:Kx9]Tqz@127.0.0.1/live }',
  'door: { credentials: { password: Kx9,Tqz } }',
  'door: { credentials: { password: *Kx9Tqz } }',
  'door:\n    credentials:\n      password: |Kx9Tqz',
  'door:\n    credentials:\n      password: "Kx9\\UTqz7wYab"',
  'door:\n    credentials:\n      password: !Kx9!Tqz',
  'door:\n    credentials:\n      password: !Kx9Tqz',
  'door:\n    credentials:\n      password: &Kx9Tqz',
])('a password that YAML misreads is refused, and not quoted: %j', async (camera) => {
  const { status, stdout, stderr } = await baton([
    'doctor',
    fileOf('site.yaml', `name: test\ncameras:\n  ${camera}\n`),
  ]);
  expect(stdout + stderr).not.toMatch(PARTS);
  expect([status, stderr]).toEqual([2, expect.stringMatching(/line \d.*quotes/)]);
});
