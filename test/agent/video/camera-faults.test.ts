import { createHash } from 'node:crypto';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { createServer, type RequestListener } from 'node:http';
import { createServer as createTcpServer } from 'node:net';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, type TestContext, vi } from 'vitest';
import { Decoder } from '../../../agent/video/decoder.js';
import { findFfmpeg } from '../../../agent/video/find-ffmpeg.js';
import { sourceSettingsOf } from '../../../agent/video/source-settings.js';
import type { SourceFrame } from '../../../agent/video/source.js';
import { LoginLimit, mendFor } from '../../../agent/video/stream-faults.js';
import { StreamReader } from '../../../agent/video/stream-reader.js';
import { createSite } from '../../../files/load-site.js';
import { scratchFolder } from '../../support/baton.js';
import { FFMPEGS, listen } from '../../support/cameras.js';
import { RTSP_LOGIN, startRtspServer } from '../../support/rtsp-server.js';
import { type CameraKeys, ffmpeg, openCamera, walk, writeVideo } from '../../support/video.js';

const until = (check: () => unknown) => vi.waitUntil(check, { timeout: 60_000, interval: 20 });
const pictureOf = (codec: string) =>
  ffmpeg(['-f', 'lavfi', '-i', 'testsrc=s=64x48', '-frames:v', '1', '-c:v', codec, '-f', 'image2pipe', '-']);
const [JPEG, PNG] = ['mjpeg', 'png'].map(pictureOf);
const serve = async (listener: RequestListener) => `127.0.0.1:${await listen(createServer(listener))}`;

/** An RTSP camera that gives every request one answer, and counts the logins in them. */
async function stubbornCamera(answer: string) {
  const logins: string[] = [];
  const server = createTcpServer((socket) =>
    socket.setEncoding('latin1').on('data', (request: string) => {
      logins.push(...(request.match(/^Authorization.*/m) ?? []));
      socket.write(`RTSP/1.0 ${answer}\r\n${/CSeq.*/.exec(request)}\r\n\r\n`);
    }),
  );
  return { source: `rtsp://${RTSP_LOGIN}@127.0.0.1:${await listen(server)}/live`, logins };
}

/** Serves `picture` for a right Digest login. Each nonce lasts for three pictures. */
function digestCamera(algorithm: string, picture: Buffer, wrongLogins: string[] = []): RequestListener {
  const hash = (text: string) => createHash(algorithm.replace('-', '')).update(text).digest('hex');
  const key = hash(RTSP_LOGIN.replace(':', ':Door, "A":'));
  let served = 0;
  return ({ headers: { authorization = '' }, url }, response) => {
    const field = (name: string) => new RegExp(`\\b${name}="?([^",]*)`).exec(authorization)?.[1];
    const nonce = `n${Math.floor(served / 3)}`;
    const proof = hash([key, nonce, field('nc'), field('cnonce'), 'auth', hash(`GET:${url}`)].join(':'));
    if (field('response') === proof) return void (served++, response.end(picture));
    if (field('nonce') === nonce) wrongLogins.push(authorization);
    const challenge = `Digest realm="Door, \\"A\\"", nonce="${nonce}", qop="auth", algorithm=${algorithm}`;
    response.writeHead(401, { 'www-authenticate': challenge }).end();
  };
}

describe.for(FFMPEGS)('with %s', ([, choose]) => {
  async function chosenFfmpeg(context: TestContext) {
    vi.stubEnv('PATH', choose(context).PATH);
    vi.resetModules();
    const found = (await import('../../../agent/video/find-ffmpeg.js')).findFfmpeg();
    vi.unstubAllEnvs();
    return found;
  }

  /** Reads a camera on this thread, until the test ends. */
  async function read(context: TestContext, camera: CameraKeys) {
    const settings = sourceSettingsOf(createSite({ name: 'test', cameras: { camera } }), 'camera');
    const [frames, losses] = [[] as SourceFrame[], [] as string[]];
    const job = { ffmpeg: await chosenFfmpeg(context), settings, maxHeightPx: 720 };
    const reader: StreamReader = new StreamReader(job, (message) => {
      if (message.type === 'frame') frames.push(message.frame);
      if (message.type !== 'lost') return reader.requestFrame();
      losses.push(`${message.cause} => ${mendFor(message.cause)} (${message.retrySeconds} s)`);
    });
    reader.requestFrame();
    const running = reader.run();
    onTestFinished(() => (reader.stop(), running));
    await until(() => frames.length + losses.length > 0);
    return { frames, losses, isPackaged: job.ffmpeg.packaged };
  }

  test('a camera that allows only UDP just works', async (context) => {
    const video = writeVideo(join(scratchFolder(), 'walk.mp4'), walk(60));
    const { url } = await startRtspServer(context, video, RTSP_LOGIN, 'udp');
    const { frames, losses } = await read(context, { source: url });
    expect([losses, frames[0]?.widthPx]).toEqual([[], 192]);
  });

  test.for([
    [
      '401 No\r\nWWW-Authenticate: Digest realm="a", nonce="b"',
      1,
      /login was refused.*Correct the login.*10 s/,
    ],
    [
      '401 No\r\nWWW-Authenticate: Digest realm="a", nonce="b", algorithm=SHA-256',
      0,
      /by SHA-256 Digest, which ffmpeg cannot.*to MD5/,
    ],
    ['453 Not Enough Bandwidth', 0, /453.*other clients.*\(0.5 s/],
  ] as const)('the answer %j is explained', async ([answer, loginCount, explanation], context) => {
    const { source, logins } = await stubbornCamera(answer);
    expect((await read(context, { source })).losses[0]).toMatch(explanation);
    expect(logins).toHaveLength(loginCount);
  });

  test.for([
    ['/picture?channel=1', 'open', JPEG],
    ['/snap.jpg', 'MD5', JPEG],
    ['/cgi-bin/still', 'SHA-256', PNG],
  ] as const)('one picture at %s (%s) is polled', async ([path, algorithm, picture], context) => {
    const open: RequestListener = (_, response) => void (response.write(picture), response.end());
    const host = await serve(algorithm === 'open' ? open : digestCamera(algorithm, picture));
    const { frames, losses } = await read(context, {
      source: `http://${RTSP_LOGIN}@${host}${path}`,
      fps: 20,
    });
    await until(() => frames.length >= 8 || losses.length > 0);
    expect(losses).toEqual([]);
    expect(frames[0]).toMatchObject({ widthPx: 64, heightPx: 48, framesPerSecond: 20 });
  });

  test('a polled picture is not kept waiting for the next, and the camera is reopened', async (context) => {
    let left = 1;
    const host = await serve((_, response) =>
      left-- > 0 ? response.end(JPEG) : response.writeHead(500).end(),
    );
    const { frames, losses } = await read(context, { source: `http://${host}/snap.jpg`, fps: 1 });
    expect([frames.length, losses, left > -3]).toEqual([1, [], true]);
    await until(() => losses.length > 0);
    expect(losses[0]).toMatch(/^Server returned 500/);
    left = Infinity;
    await until(() => frames.length > 1);
  });

  test('a web page is not blamed on the login', async (context) => {
    const host = await serve((_, response) => response.end('<html>Welcome to your camera</html>'));
    expect((await read(context, { source: `http://${host}/` })).losses[0]).toMatch(/its web page/);
  });

  test('a file that fails gives its first cause, and is not taken for an ffmpeg that was stopped', async (context) => {
    const folder = scratchFolder();
    const [video, cut, sound] = ['walk.mp4', 'cut.mp4', 'sound.wav'].map((name) => join(folder, name));
    writeFileSync(cut, readFileSync(writeVideo(video, walk(3))).subarray(0, 300));
    ffmpeg(['-f', 'lavfi', '-i', 'sine=d=0.1', sound]);
    const chosen = await chosenFfmpeg(context);
    for (const [input, cause] of [
      [['-i', cut], /^moov atom not found/],
      [['-i', sound], /matches no streams/],
      [['-hwaccel', 'cuda', '-hwaccel_device', '99', '-i', video], /cuda/i],
    ] as const) {
      const decoder = new Decoder(chosen, [...input], { maxHeightPx: 720 });
      expect(await decoder.read((bytes) => new Uint8Array(bytes))).toBeUndefined();
      expect(await decoder.ended).toEqual({ failed: true, killed: false });
      expect(decoder.log.lastErrors).toMatch(cause);
    }
  });
});

test.skipIf(process.platform === 'win32')('a decoder may print what it likes', async () => {
  const folder = scratchFolder();
  const path = join(folder, 'noisy');
  const noise = 'echo "NvMMLiteOpen : Block : BlockType = 261"; printf "Opening in BLOCKING MODE" >&2';
  writeFileSync(path, `#!/bin/sh\n${noise}\nexec "${findFfmpeg().path}" "$@"\n`);
  chmodSync(path, 0o755);
  const input = ['-i', writeVideo(join(folder, 'walk.mp4'), walk(3))];
  const decoder = new Decoder({ ...findFfmpeg(), path }, input, { maxHeightPx: 720 });
  const times = [];
  for (let frame; (frame = await decoder.read((bytes) => new Uint8Array(bytes)));)
    times.push(frame.ptsSeconds);
  expect(times).toEqual([0, 0.1, 0.2]);
});

test("a polled camera's refusal costs one login, and shows in its health", async () => {
  const wrongLogins: string[] = [];
  const host = await serve(digestCamera('MD5', JPEG, wrongLogins));
  const { source, health, notices } = openCamera({ source: `http://viewer:wr0ng-pw@${host}/snap.jpg` });
  for await (const outage of source) if (notices.length > 0 && 'downAtSeconds' in outage) break;
  expect(health).toMatchObject({ stream: 'down', fault: 'login refused' });
  expect(wrongLogins).toHaveLength(1);
  expect(notices).toEqual([expect.stringMatching(/login was refused.*again in 10 s/)]);
  expect(notices[0]).not.toContain('wr0ng');
});

test.each([1, 2])('with %i refusals a connection, no ten minutes hold more than two', (count) => {
  const [limit, times] = [new LoginLimit(), [] as number[]];
  for (let seconds = 0; seconds < 3600; seconds += limit.waitSeconds(seconds, count))
    times.push(...Array(count).fill(seconds));
  expect(times).toHaveLength(12);
  for (let at = 2; at < times.length; at++) expect(times[at] - times[at - 2]).toBeGreaterThan(600);
});
