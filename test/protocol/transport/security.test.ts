import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { encodeJson } from '../../../protocol/public-messages.js';
import { createSite } from '../../../files/load-site.js';
import type { Status } from '../../../protocol/status.js';
import { cameraPrefix } from '../../../protocol/topics.js';
import { connectCamera } from '../../../protocol/transport/connect-camera.js';
import { checkListener } from '../../../protocol/transport/embedded-broker.js';
import { parseEndpoint } from '../../../protocol/transport/endpoint.js';
import { listenToSite } from '../../../protocol/transport/listen.js';
import { cameraAccount, readLogin } from '../../../protocol/transport/logins.js';
import { MeshAccess } from '../../../protocol/transport/mesh-access.js';
import { dial } from '../../../protocol/transport/mqtt.js';
import { networkMode } from '../../../protocol/transport/network-mode.js';
import { hashPassword, passwordMatches } from '../../../protocol/transport/password-hash.js';
import { scratchFolder } from '../../support/baton.js';
import { freePorts } from '../../support/mosquitto.js';
import { needProgram } from '../../support/needs.js';
import {
  bytes,
  closedAfterTest,
  eventually,
  heardOn,
  mosquittoForTest,
  noticeLog,
  writeCertificates,
} from '../../support/network.js';

const certified = (name: string) => ({ certificate: `${name}.pem`, key: `${name}.key` });
const offline = (camera: string) => ({
  version: 1,
  camera,
  instance: 'i',
  state: 'offline',
  reason: 'stopped',
});
const addresses = async (scheme: string, count: number) =>
  (await freePorts(count)).map((port) => `${scheme}://127.0.0.1:${port}`);

test('a listener beyond loopback needs credentials', () => {
  const access = (credentials?: { password: string }) =>
    new MeshAccess(createSite({ name: 's', cameras: { a: { credentials }, b: { credentials } } }), 'a', [
      'b',
    ]);
  // Only the check is called: nothing here binds or dials.
  for (const host of ['0.0.0.0', '::', '192.0.2.1', 'camera.example', '127.0.0.1.example', '']) {
    expect(() => checkListener(host, undefined)).toThrow(/needs credentials/);
    expect(() => checkListener(host, access())).toThrow(/needs credentials/);
    expect(() => checkListener(host, access({ password: 'secret' }))).not.toThrow();
  }
  for (const host of ['127.0.0.1', '127.8.0.2', '::1', 'localhost'])
    expect(() => checkListener(host, undefined)).not.toThrow();
});

test("hashes written by Mosquitto's own tool are understood", async (context) => {
  const file = join(scratchFolder(), 'passwords');
  execFileSync(needProgram(context, 'mosquitto_passwd', 'mosquitto'), ['-c', '-b', file, 'west', 'sésame']);
  const hash = readFileSync(file, 'utf8').trim().split(':')[1];
  expect([
    await passwordMatches(bytes('sésame'), hash),
    await passwordMatches(bytes('sesame'), hash),
  ]).toEqual([true, false]);
});

test('on a shared broker with TLS, one rule a camera stops it speaking as another', async (context) => {
  const folder = scratchFolder();
  await writeCertificates(folder, ['broker', 'a', 'b']);
  const rules = ['a', 'b'].map(
    (camera) => `user ${camera}\ntopic write ${cameraPrefix('s', camera)}#\ntopic read baton/#\n`,
  );
  writeFileSync(join(folder, 'rules'), rules.join(''));
  const files = { cafile: 'ca.pem', certfile: 'broker.pem', keyfile: 'broker.key', acl_file: 'rules' };
  const broker = await mosquittoForTest(context, [
    ...Object.entries(files).map(([key, file]) => `${key} ${join(folder, file)}`),
    'require_certificate true',
    'use_identity_as_username true',
  ]);
  const cameras = { a: { credentials: certified('a') }, b: { credentials: certified('b') } };
  const site = createSite({ name: 's', broker: broker.url, tls: { ca: 'ca.pem' }, cameras }, folder);
  const [a, b] = await Promise.all(
    ['a', 'b'].map(async (name) => closedAfterTest(await connectCamera(site, name, { neighbours: [] }))),
  );
  await Promise.all([a.firstAttempt(), b.firstAttempt()]);
  const heard = await heardOn(b, 'baton/s/+/identity');
  await expect(a.publish('baton/s/b/identity', bytes('as b'), { confirm: true })).rejects.toThrow(/refused/);
  await a.publish('baton/s/a/identity', bytes('as a'), { confirm: true });
  await eventually(() => expect(heard).toEqual(['as a']));

  const distrustful = closedAfterTest(
    await connectCamera({ ...site, tls: undefined }, 'a', { neighbours: [] }),
  );
  await expect(distrustful.firstAttempt()).rejects.toThrow(/TLS failed.*tls.ca/);
});

test('in a mesh with certificates, each camera needs only its own key and reads only its own messages', async () => {
  const folder = scratchFolder();
  await writeCertificates(folder, ['a', 'b', 'c', 'far', 'baton-viewer']);
  const urls = await addresses('mqtts', 4);
  const cameras = Object.fromEntries(
    ['a', 'b', 'c', 'far'].map((name, at) => [name, { address: urls[at], credentials: certified(name) }]),
  );
  const site = createSite(
    { name: 's', tls: { ca: 'ca.pem' }, viewer: certified('baton-viewer'), cameras },
    folder,
  );
  const dialA = (name: string, from = site) => {
    const log = noticeLog();
    const login = readLogin(from, cameraAccount(from, name));
    return { log, client: closedAfterTest(dial(parseEndpoint(urls[0], 'a'), { login, ...log })) };
  };
  const b = closedAfterTest(await connectCamera(site, 'b', { neighbours: ['a'] }));
  rmSync(join(folder, 'b.key'));
  const logOfA = noticeLog();
  const a = closedAfterTest(await connectCamera(site, 'a', { neighbours: ['b', 'c'], ...logOfA }));
  await a.firstAttempt();
  await a.publish('baton/s/a/peer/b', bytes('for b'), { retain: true });
  const heardByB = await heardOn(b, 'baton/s/a/peer/b');
  await eventually(() => expect(heardByB).toEqual(['for b']));

  const c = dialA('c');
  await c.client.firstAttempt();
  const heardByC = await heardOn(c.client, 'baton/s/a/peer/b');
  expect(c.log.text()).toMatch(/Reading baton\/s\/a\/peer\/b was refused/);
  await expect(c.client.publish('baton/s/a/peer/b', bytes('as a'), { confirm: true })).rejects.toThrow();
  expect(logOfA.text()).toMatch(/tried to publish/);
  await expect(dialA('far').client.firstAttempt()).rejects.toThrow(/refused the login/);

  const elsewhere = scratchFolder();
  await writeCertificates(elsewhere, ['b']);
  const otherAuthority = { ...site, folder: elsewhere, tls: { ca: join(folder, 'ca.pem') } };
  await expect(dialA('b', otherAuthority).client.firstAttempt()).rejects.toThrow(/refused the login/);
  expect([heardByB, heardByC]).toEqual([['for b'], []]);
});

test("in a mesh with password hashes, no camera reads another's variable; the viewer only listens", async () => {
  onTestFinished(() => void vi.unstubAllEnvs());
  const urls = await addresses('mqtt', 2);
  const login = (name: string) => ({
    password: `\${PASSWORD_${name}}`,
    passwordHash: hashPassword(`secret-${name}`),
  });
  const cameras = {
    a: { address: urls[0], credentials: login('a') },
    b: { address: urls[1], credentials: login('b') },
  };
  const site = createSite({ name: 's', viewer: login('v'), cameras });
  const knowing = async <T>(name: string, start: () => T, password = `secret-${name}`) => {
    vi.unstubAllEnvs();
    vi.stubEnv(`PASSWORD_${name}`, password);
    return start();
  };
  const a = closedAfterTest(await knowing('a', () => connectCamera(site, 'a', { neighbours: ['b'] })));
  const b = closedAfterTest(await knowing('b', () => connectCamera(site, 'b', { neighbours: ['a'] })));
  await a.firstAttempt();
  await a.publish('baton/s/a/peer/b', bytes('for b'), { retain: true });
  const heard = await heardOn(b, 'baton/s/a/peer/b');
  await eventually(() => expect(heard).toEqual(['for b']));

  const wrong = closedAfterTest(await knowing('v', () => listenToSite(site, {}), 'mistyped'));
  await expect(wrong.firstAttempt()).rejects.toThrow(/refused the login/);
  const statuses: Status[] = [];
  const log = noticeLog();
  const viewer = await knowing('v', () =>
    listenToSite(site, { status: (status) => statuses.push(status), notice: log.notify }),
  );
  await closedAfterTest(viewer).firstAttempt();
  await a.publish('baton/s/b/status', encodeJson(offline('b')));
  await a.publish('baton/s/a/status', encodeJson(offline('b')));
  await a.publish('baton/s/a/status', encodeJson(offline('a')));
  await eventually(() => expect(statuses).toEqual([offline('a')]));
  expect(log.text()).toMatch(/Rejected a malformed message on baton\/s\/a\/status/);
  await b.close();
  await eventually(() =>
    expect(statuses[1]).toMatchObject({ camera: 'b', state: 'offline', reason: 'lost' }),
  );
});

test('settings that cannot work name their key', async () => {
  const folder = scratchFolder();
  await writeCertificates(folder, ['a', 'b']);
  const [plain] = await addresses('mqtt', 1);
  const secure = plain.replace('mqtt', 'mqtts');
  const start = (settings: object) =>
    connectCamera(createSite({ name: 's', cameras: {}, ...settings }, folder), 'a', { neighbours: ['b'] });
  const shared = (broker: string, credentials: object) =>
    start({ broker, cameras: { a: { credentials }, b: {} } });
  const mesh = (a: object, b: object) => start({ cameras: { a, b } });
  await expect(shared(plain, { password: '${BATON_UNSET}' })).rejects.toThrow(
    /cameras.a.credentials.password.*BATON_UNSET/,
  );
  await expect(shared(plain, certified('a'))).rejects.toThrow(/not encrypted/);
  await expect(shared(secure, certified('c'))).rejects.toThrow(
    /cameras.a.credentials.certificate: cannot read/,
  );
  await expect(shared(secure, { certificate: 'a.pem', key: 'b.key' })).rejects.toThrow(
    /b.key is not the .* key of a.pem/,
  );
  await expect(mesh({ address: plain }, {})).rejects.toThrow(/cameras.b.address is missing/);
  await expect(mesh({ address: secure }, { address: secure })).rejects.toThrow(/needs a certificate/);
  await expect(
    mesh({ address: plain, credentials: { password: 'secret' } }, { address: plain }),
  ).rejects.toThrow(/cameras.b.credentials/);
  expect(() =>
    networkMode(createSite({ name: 's', broker: plain, cameras: { a: { address: plain } } })),
  ).toThrow(/both/);
});
