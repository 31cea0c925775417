import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { checkAgents } from '../../doctor/agents.js';
import { type Finding, Notes } from '../../doctor/findings.js';
import { createAuthority, issueCertificate } from '../../deploy/certificates.js';
import { readSecretsFile } from '../../files/secrets-file.js';
import { secretsFileFor } from '../../deploy/bundle-secrets.js';
import { writeBundles } from '../../deploy/write-bundles.js';
import { createSite } from '../../files/load-site.js';
import type { OnlineStatus } from '../../protocol/status.js';
import { parseEndpoint } from '../../protocol/transport/endpoint.js';
import { dial } from '../../protocol/transport/mqtt.js';
import { hashPassword } from '../../protocol/transport/password-hash.js';
import { startBaton, watchSite } from '../support/agents.js';
import { scratchFolder } from '../support/baton.js';
import { playCorridor } from '../support/corridor.js';
import { examine, runDoctor } from '../support/doctor.js';
import { fileOf, folderOf } from '../support/files.js';
import { freePorts, runMosquitto } from '../support/mosquitto.js';
import { needProgram } from '../support/needs.js';
import { bytes, closedAfterTest, eventually, heardOn, mosquittoForTest } from '../support/network.js';

/** Runs Node with its wall clock a minute fast. */
const FAST_CLOCK = '--import=data:text/javascript,globalThis.now=Date.now;Date.now=()=>now()+60000';

test.for(['broker', 'mesh'])(
  'beside agents run from bundles it finds a wrong clock, and disturbs nothing: %s',
  async (mode, context) => {
    const urls = (await freePorts(2)).map((port) => `mqtt://127.0.0.1:${port}`);
    const names = ['west', 'centre'];
    const cameras = Object.fromEntries(
      names.map((name, at) => [
        name,
        { detections: '-', timeoutSeconds: 120, address: mode === 'mesh' ? urls[at] : undefined },
      ]),
    );
    const broker = mode === 'broker' ? urls[0] : undefined;
    const out = join(scratchFolder(), 'bundles');
    await writeBundles(
      createSite({ name: 'hall', cameras, broker, edges: [{ between: ['west', 'centre'] }] }),
      out,
      {},
    );
    const siteOf = (camera: string) => join(out, 'cameras', camera, 'site.yaml');
    const before = await runDoctor([siteOf('west')]);
    expect(before.lines).toMatch(
      mode === 'mesh' ? /^warn broker centre: .*=> Start its agent/m : /^fail broker .*=> Start it/m,
    );
    expect(before.lines).toMatch(/^skip agent -: No agent was heard for "west"/m);
    if (broker) {
      needProgram(context, 'mosquitto', 'mosquitto');
      const settings = readFileSync(join(out, 'broker/mosquitto.conf'), 'utf8');
      onTestFinished((await runMosquitto([settings], join(out, 'broker'))).stop);
    }
    const agents = names.map((camera) =>
      startBaton(['agent', siteOf(camera), '--camera', camera], {
        env: camera === 'centre' ? { NODE_OPTIONS: FAST_CLOCK } : {},
      }),
    );
    onTestFinished(playCorridor((camera, line) => agents[names.indexOf(camera)]?.child.stdin.write(line)));
    const { statuses } = watchSite(join(out, 'viewer/site.yaml'));
    const west = () => statuses.west as OnlineStatus;
    await eventually(() => expect(west().peer.neighbours[0].clockOffsetSeconds).toBeGreaterThan(50));
    const { instance } = west();
    const logged = agents.map(({ output }) => output.stderr.length);

    const [device, viewer] = await Promise.all([
      runDoctor([siteOf('west')]),
      runDoctor([join(out, 'viewer/site.yaml')]),
    ]);
    expect([device.ok, viewer.ok]).toEqual([true, true]);
    expect(device.lines).toMatch(/^ok credentials west: The certificate of west\./m);
    expect(device.lines).toMatch(/^ok agent west: .* hears 1 neighbour/m);
    expect(device.lines).toMatch(/^ok stream west: Its agent has read/m);
    expect(device.lines).toMatch(/^warn clock west: Its clock is (5\d|6\d)\.\d+ s behind "centre"/m);
    expect(viewer.lines).toMatch(/^warn clock centre: Its clock is (5\d|6\d)\.\d+ s ahead of/m);
    expect(west()).toMatchObject({ state: 'online', instance, duplicate: false });
    const since = agents.map(({ output }, at) => output.stderr.slice(logged[at])).join('');
    expect(since).not.toMatch(/Duplicate|Refused|Dropped|Lost/);
  },
);

test('a wrong password fails for its camera alone, and nothing is published', async (context) => {
  const users = ['good', 'bad', 'spy'].map((name) => `${name}:${hashPassword('r1ght-password')}\n`);
  const { url } = await mosquittoForTest(context, [`password_file ${fileOf('users', users.join(''))}`]);
  const spy = closedAfterTest(
    dial(parseEndpoint(url, ''), { login: { username: 'spy', password: 'r1ght-password', tls: {} } }),
  );
  await spy.firstAttempt();
  const heard = await heardOn(spy, '#');
  const camera = (password: string) => ({ detections: '-', credentials: { password } });
  const cameras = {
    good: camera('r1ght-password'),
    bad: camera('wr0ng-password'),
    unset: camera('${UNSET_WORD}'),
  };
  const lines = await examine({ broker: url, cameras });
  expect(lines).toMatch(/^ok broker -: .* accepts "good"/m);
  expect(lines).toMatch(/^fail broker -: .*refused the login. Tried as "bad"/m);
  expect(lines).toMatch(/^fail credentials unset: .*UNSET_WORD is not set/m);
  expect(lines).not.toMatch(/r1ght|wr0ng/);
  await spy.publish('last', bytes('last'), { confirm: true });
  await eventually(() => expect(heard).toEqual(['last']));
});

test('each fault of a certificate is named', async () => {
  const folder = scratchFolder();
  const [authority, stranger] = [await createAuthority('ours'), await createAuthority('theirs')];
  const issued = {
    good: await issueCertificate(authority, { name: 'good' }),
    expired: await issueCertificate(authority, { name: 'expired', validDays: -0.5 }),
    soon: await issueCertificate(authority, { name: 'soon', validDays: 3 }),
    foreign: await issueCertificate(stranger, { name: 'foreign' }),
    renamed: await issueCertificate(authority, { name: 'other' }),
    open: await issueCertificate(authority, { name: 'open' }),
    mixed: { ...(await issueCertificate(authority, { name: 'mixed' })), key: stranger.key },
  };
  writeFileSync(join(folder, 'ca.pem'), authority.certificate);
  const cameras = Object.entries(issued).map(([name, { certificate, key }]) => {
    writeFileSync(join(folder, `${name}.pem`), certificate);
    writeFileSync(join(folder, `${name}.key`), key);
    chmodSync(join(folder, `${name}.key`), name === 'open' ? 0o644 : 0o600);
    return [name, { detections: '-', credentials: { certificate: `${name}.pem`, key: `${name}.key` } }];
  });
  const lines = await examine({ tls: { ca: 'ca.pem' }, cameras: Object.fromEntries(cameras) }, folder);
  expect(lines.match(/^\w+ credentials .*/gm)).toEqual(
    [
      /^ok .* good: /,
      /^fail .* expired on /,
      /^warn .* soon: .* expires on /,
      /^warn .* foreign: .* not signed/,
      /^warn .* renamed: .* is for other/,
      /^ok .* open: /,
      /^warn .* open: .*chmod 600/,
      /^fail .* mixed: .* is not the unencrypted PEM key/,
    ].map((pattern) => expect.stringMatching(pattern)),
  );
});

test.each([
  [{}, undefined, 'warn', /fallen silent/],
  [{ state: 'offline', reason: 'lost' }, undefined, 'warn', /vanished/],
  [{ duplicate: true }, 0, 'fail', /Two agents/],
  [{ feed: { stream: 'down' } }, 0, 'fail', /stream is down/],
  [{ peer: { neighbours: [{ camera: 'hall', connected: false }] } }, 0, 'warn', /does not hear "hall"/],
])('a status with %j, heard at %s, is a %s', (fields, atSeconds, status, pattern) => {
  const sound = { state: 'online', time: 0, uptimeSeconds: 1, feed: {}, peer: { neighbours: [] } };
  const heard = new Map([['door', { status: { ...sound, ...fields } as OnlineStatus, atSeconds }]]);
  const findings: Finding[] = [];
  checkAgents(heard, new Notes((finding) => findings.push(finding)));
  expect(findings[0]).toMatchObject({ status, message: expect.stringMatching(pattern) });
});

test("a bundle's variables are read back as they were written", () => {
  const values = { PLAIN_VALUE: 'a b#c=$d"', AWKWARD_VALUE: 'it\'s \\ "$x" `y`' };
  for (const [name, value] of Object.entries(values)) vi.stubEnv(name, value);
  onTestFinished(() => void vi.unstubAllEnvs());
  const { name, content } = secretsFileFor('${PLAIN_VALUE} ${AWKWARD_VALUE} ${UNSET_VALUE}', () => {})!;
  expect(Object.fromEntries(readSecretsFile(folderOf({ [name]: content as string })))).toEqual(values);
});
