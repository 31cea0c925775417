import { createHash, X509Certificate } from 'node:crypto';
import { rmSync, writeFileSync } from 'node:fs';
import { createServer as createHttpServer } from 'node:http';
import { createServer as createHttpsServer } from 'node:https';
import { connect } from 'node:net';
import { join } from 'node:path';
import { createServer as createTlsServer } from 'node:tls';
import { describe, expect, test } from 'vitest';
import { sourceSettingsOf } from '../../agent/video/source-settings.js';
import { createAuthority, issueCertificate, type KeyedCertificate } from '../../deploy/certificates.js';
import { loadSite } from '../../files/load-site.js';
import { baton, scratchFolder } from '../support/baton.js';
import { askingForLogin, FFMPEGS, listen } from '../support/cameras.js';
import { runDoctor } from '../support/doctor.js';
import { refusal } from '../support/files.js';
import { markerDetector } from '../support/marker-detector.js';
import { RTSP_LOGIN, startRtspServer } from '../support/rtsp-server.js';
import { ffmpeg, openCamera, walk, writeVideo } from '../support/video.js';

const authority = await createAuthority('Cameras');
const [nameless, other, named] = await Promise.all([
  issueCertificate(await createAuthority('Maker'), { name: 'IPC', hosts: ['ipc.example'] }),
  issueCertificate(authority, { name: 'Other', hosts: ['other.example'] }),
  issueCertificate(authority, { name: 'Door', hosts: ['127.0.0.1'] }),
]);

const tlsOf = ({ certificate, key }: KeyedCertificate) => ({ cert: certificate, key });
const pinOf = ({ certificate }: KeyedCertificate) =>
  `sha256:${createHash('sha256').update(new X509Certificate(certificate).raw).digest('hex')}`;

function footage() {
  const folder = scratchFolder();
  const video = writeVideo(join(folder, 'walk.mp4'), walk(60));
  ffmpeg(['-i', writeVideo(join(folder, 'walk.mkv'), walk(3)), '-c', 'copy', join(folder, 'walk.m3u8')]);
  return { folder, video };
}

async function httpsCamera(folder: string, shown: KeyedCertificate) {
  const logins: string[] = [];
  const server = createHttpsServer(tlsOf(shown), askingForLogin(folder, logins));
  return { url: `https://${RTSP_LOGIN}@127.0.0.1:${await listen(server)}`, logins, server };
}

/** TLS in front of a plain RTSP server. */
async function rtspsCamera(rtspPort: number, shown: KeyedCertificate) {
  const heard: Buffer[] = [];
  const server = createTlsServer(tlsOf(shown), (socket) => {
    const inner = connect(rtspPort, '127.0.0.1').on('error', () => socket.destroy());
    socket.on('data', (bytes) => heard.push(bytes)).on('error', () => {});
    socket
      .on('close', () => inner.destroy())
      .pipe(inner)
      .pipe(socket);
  });
  return { url: `rtsps://${RTSP_LOGIN}@127.0.0.1:${await listen(server)}/live`, heard };
}

async function examine(folder: string, cameras: object, env: NodeJS.ProcessEnv) {
  const site = join(folder, 'site.json');
  writeFileSync(site, JSON.stringify({ name: 'test', detector: markerDetector(folder), cameras }));
  return (await runDoctor([site], { env })).lines;
}

describe.for(FFMPEGS)('with %s', ([, choose]) => {
  test('an unchecked camera plays, and doctor gives the line that pins it', async (context) => {
    const { folder, video } = footage();
    const { url } = await httpsCamera(folder, nameless);
    const rtsps = await rtspsCamera((await startRtspServer(context, video)).port, nameless);
    const redirect = createHttpServer((_, response) =>
      response.writeHead(302, { location: `${url}/walk.mkv` }).end(),
    );
    const cameras = {
      https: { source: `${url}/walk.mkv` },
      playlist: { source: `${url}/walk.m3u8` },
      rtsps: { source: rtsps.url },
    };
    const redirected = { source: `http://127.0.0.1:${await listen(redirect)}/` };
    const lines = await examine(folder, { ...cameras, redirected }, choose(context));
    expect(lines).toContain('ok stream redirected: 192x128');
    for (const camera of Object.keys(cameras)) {
      expect(lines).toContain(`ok stream ${camera}: 192x128`);
      expect(lines).toMatch(
        RegExp(`warn certificate ${camera}: .*not checked.*sourceCertificate: ${pinOf(nameless)}$`, 'm'),
      );
    }
  });

  test('a camera plays if it shows the right certificate, and is sent nothing if not', async (context) => {
    const { folder, video } = footage();
    writeFileSync(join(folder, 'camera.pem'), nameless.certificate);
    writeFileSync(join(folder, 'authority.pem'), authority.certificate);
    const { port } = await startRtspServer(context, video);
    const [own, signed, wrong] = await Promise.all(
      [nameless, named, other].map((shown) => httpsCamera(folder, shown)),
    );
    const [ownRtsps, wrongRtsps] = await Promise.all(
      [nameless, other].map((shown) => rtspsCamera(port, shown)),
    );
    const right = {
      pin: { source: `${own.url}/walk.mkv`, sourceCertificate: pinOf(nameless) },
      playlist: { source: `${own.url}/walk.m3u8`, sourceCertificate: pinOf(nameless) },
      file: { source: `${own.url}/walk.mkv`, sourceCertificate: 'camera.pem' },
      signed: { source: `${signed.url}/walk.mkv`, sourceCertificate: 'authority.pem' },
      rtsps: {
        source: ownRtsps.url,
        sourceCertificate: `sha256:${new X509Certificate(nameless.certificate).fingerprint256}`,
      },
    };
    const refused = {
      'wrong-pin': { source: `${wrong.url}/walk.mkv`, sourceCertificate: pinOf(nameless) },
      'wrong-file': { source: `${wrong.url}/walk.mkv`, sourceCertificate: 'camera.pem' },
      'wrong-name': { source: `${wrong.url}/walk.mkv`, sourceCertificate: 'authority.pem' },
      'not-public': { source: `${wrong.url}/walk.mkv`, sourceCertificate: 'public' },
      'wrong-rtsps': { source: wrongRtsps.url, sourceCertificate: pinOf(nameless) },
    };
    const env = {
      ...choose(context),
      no_proxy: '*',
      NODE_TLS_REJECT_UNAUTHORIZED: '0',
      NODE_NO_WARNINGS: '1',
    };
    const lines = await examine(folder, { ...right, ...refused }, env);
    for (const camera of Object.keys(right)) expect(lines).toContain(`ok stream ${camera}: 192x128`);
    for (const camera of Object.keys(refused))
      expect(lines).toMatch(
        RegExp(`fail stream ${camera}: .*${pinOf(other)}, does not fit sourceCertificate`),
      );
    expect(lines).not.toContain('warn certificate');
    expect(new Set(own.logins)).toEqual(new Set([RTSP_LOGIN]));
    expect([wrong.logins, wrongRtsps.heard]).toEqual([[], []]);
  });

  test('every connection is checked, not only the first', async (context) => {
    const { folder } = footage();
    const { url, logins, server } = await httpsCamera(folder, nameless);
    server.prependOnceListener('request', (_, response) => {
      response.setHeader('connection', 'close');
      server.setSecureContext(tlsOf(other));
    });
    const words = [
      'track',
      `${url}/walk.mkv`,
      '--source-certificate',
      pinOf(nameless),
      '--out',
      join(folder, 'never.txt'),
    ];
    const { status, stderr } = await baton(words, { env: choose(context) });
    expect([status, logins]).toEqual([2, []]);
    expect(stderr).toContain(pinOf(other));
  });
});

test('public accepts what Node trusts, and doctor offers it for such a camera', async () => {
  const { folder } = footage();
  const NODE_EXTRA_CA_CERTS = join(folder, 'authority.pem');
  writeFileSync(NODE_EXTRA_CA_CERTS, authority.certificate);
  const source = `${(await httpsCamera(folder, named)).url}/walk.mkv`;
  const cameras = { checked: { source, sourceCertificate: 'public' }, unchecked: { source } };
  const lines = await examine(folder, cameras, { NODE_EXTRA_CA_CERTS });
  expect(lines).toContain('ok stream checked: 192x128');
  expect(lines).toMatch(/warn certificate unchecked: .*sourceCertificate: public$/m);
});

test("a camera's bundle carries the certificate that it checks", async () => {
  const { folder } = footage();
  writeFileSync(join(folder, 'camera.pem'), nameless.certificate);
  const source = `${(await httpsCamera(folder, nameless)).url}/walk.mkv`;
  const cameras = { door: { source, sourceCertificate: 'camera.pem' } };
  const [site, out] = [join(folder, 'site.json'), scratchFolder()];
  writeFileSync(site, JSON.stringify({ name: 'test', broker: 'mqtt://127.0.0.1', cameras }));
  expect((await baton(['deploy', site, '--out', out])).status).toBe(0);
  rmSync(join(folder, 'camera.pem'));
  const { trust } = sourceSettingsOf(loadSite(join(out, 'cameras/door/site.yaml')), 'door');
  expect(trust?.fingerprints).toEqual([pinOf(nameless)]);
});

test('a checked camera is not followed to an address with no TLS', async () => {
  const { folder } = footage();
  const logins: string[] = [];
  const location = `http://${RTSP_LOGIN}@127.0.0.1:${await listen(createHttpServer(askingForLogin(folder, logins)))}/walk.mkv`;
  const server = createHttpsServer(tlsOf(nameless), (_, response) =>
    response.writeHead(302, { location }).end(),
  );
  const door = { source: `https://127.0.0.1:${await listen(server)}/`, sourceCertificate: pinOf(nameless) };
  expect(await examine(folder, { door }, {})).toMatch(/fail stream door: .*no TLS/);
  expect(logins).toEqual([]);
});

test.each([
  [{ source: 'rtsp://127.0.0.1/live', sourceCertificate: 'public' }, /only a source at https/],
  [{ source: 'https://127.0.0.1/', sourceCertificate: 'sha256:12ab' }, /64 hex digits/],
  [{ source: 'https://127.0.0.1/', sourceCertificate: 'absent.pem' }, /cannot read/],
  [
    { source: 'https://127.0.0.1/', sourceCertificate: 'public', ffmpegInput: ['-http_proxy', 'x'] },
    /Keep one/,
  ],
])('a check that could not hold is refused: %j', (camera, message) => {
  expect(refusal(() => openCamera(camera))).toMatch(message);
});
