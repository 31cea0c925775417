import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, vi } from 'vitest';
import { parse } from 'yaml';
import { slugOf } from '../../deploy/slug.js';
import { writeBundles } from '../../deploy/write-bundles.js';
import { InputError } from '../../protocol/input-error.js';
import { createSite, loadSite } from '../../files/load-site.js';
import { Topology } from '../../protocol/site/topology.js';
import { passwordMatches } from '../../protocol/transport/password-hash.js';
import { scratchFolder } from '../support/baton.js';
import { needProgram } from '../support/needs.js';
import { bytes } from '../support/network.js';

// Nothing in this file dials or listens.
const BROKER = 'mqtt://127.0.0.1:8883';
const ODD_NAME = `Café "$1" 50% l'est`;

function setUp() {
  onTestFinished(() => void vi.unstubAllEnvs());
  const folder = scratchFolder();
  const out = join(folder, 'bundles');
  const deploy = (settings: object, options = {}) =>
    writeBundles(createSite({ name: 'site', cameras: {}, ...settings }, folder), out, options);
  const textOf = (bundle: string) =>
    readdirSync(join(out, bundle), { withFileTypes: true })
      .filter((entry) => entry.isFile())
      .map(({ name }) => readFileSync(join(out, bundle, name), 'utf8'))
      .join('\n');
  const siteOf = (camera: string) => loadSite(join(out, 'cameras', camera, 'site.yaml'));
  return { folder, out, deploy, textOf, siteOf };
}

function row(count: number, settings: (at: number) => object = () => ({})) {
  const names = Array.from({ length: count }, (_, at) => `c${at}`);
  return {
    cameras: Object.fromEntries(names.map((name, at) => [name, { source: '/dev/video0', ...settings(at) }])),
    edges: names.slice(1).map((name, at) => ({ between: [names[at], name] as [string, string] })),
  };
}

test("a bundle holds its own secrets and no other's, in files that only their owner reads", async () => {
  const { out, deploy, textOf } = setUp();
  vi.stubEnv('LOGIN_1', 'admin:from-variable');
  const sources = [
    'rtsp://admin:written-inline@127.0.0.1/a',
    'rtsp://${LOGIN_1}@127.0.0.1/b',
    'rtsp://${UNSET_LOGIN}@127.0.0.1/c',
  ];
  const { bundles, warnings } = await deploy({
    broker: BROKER,
    ...row(3, (at) => ({ source: sources[at] })),
  });
  expect(warnings).toEqual([expect.stringMatching(/^c2: UNSET_LOGIN is not set/)]);
  const folders = bundles.map(({ folder }) => folder);
  const holdersOf = (secret: string) => folders.filter((folder) => textOf(folder).includes(secret));
  expect([holdersOf('written-inline'), holdersOf('from-variable')]).toEqual([['cameras/c0'], ['cameras/c1']]);
  expect(holdersOf(JSON.parse(readFileSync(join(out, 'authority.json'), 'utf8')).authority.key)).toEqual([]);
  expect(folders).toHaveLength(6);
  for (const folder of folders) {
    expect(holdersOf(readFileSync(join(out, folder, 'key.pem'), 'utf8'))).toEqual([folder]);
    expect(statSync(join(out, folder, 'key.pem')).mode & 0o077).toBe(0);
  }
  expect(statSync(join(out, 'authority.json')).mode & 0o077).toBe(0);
});

test('a camera gets its models, and as much of the layout as it can see', async () => {
  const { folder, out, deploy, siteOf } = setUp();
  writeFileSync(join(folder, 'mine.onnx'), 'weights');
  const layout = row(9);
  await deploy({ broker: BROKER, detector: { model: 'mine.onnx', layout: 'yolov8' }, ...layout });
  const site = siteOf('c4');
  expect(readFileSync(join(out, 'cameras/c4', site.detector!.model!), 'utf8')).toBe('weights');
  expect(site.broker).toBe('mqtts://127.0.0.1:8883');
  expect(Object.keys(site.cameras).sort()).toEqual(['c1', 'c2', 'c3', 'c4', 'c5', 'c6', 'c7']);
  const [whole, part] = [layout, site].map(({ edges }) => new Topology(edges, true));
  for (const near of ['c4', ...whole.neighbours('c4')])
    expect(part.adjacent(near)).toEqual(whole.adjacent(near));
});

test('deploying again changes only the bundles that must change', async () => {
  const { deploy } = setUp();
  const changedBy = async (count: number, options = {}) =>
    (await deploy({ broker: BROKER, ...row(count) }, options)).bundles.flatMap(({ folder, changed }) =>
      changed ? [folder] : [],
    );
  await changedBy(5);
  expect(await changedBy(5)).toEqual([]);
  expect(await changedBy(5, { revoke: ['c1'], revokeViewer: true })).toEqual([
    'cameras/c1',
    'broker',
    'viewer',
  ]);
  expect(await changedBy(6)).toEqual([
    'cameras/c2',
    'cameras/c3',
    'cameras/c4',
    'cameras/c5',
    'broker',
    'viewer',
    'operator',
  ]);
  expect(await changedBy(6, { revokeOperator: true })).toEqual(['broker', 'operator']);
  expect((await deploy({ broker: BROKER, ...row(5) })).warnings).toEqual([
    expect.stringMatching(/c5 is not in the site/),
  ]);
});

test("a site's own passwords are parted, and a neighbour gets only a hash", async () => {
  const { out, deploy, textOf, siteOf } = setUp();
  vi.stubEnv('PASSWORD_0', 'secret-zero');
  const passwords = ['${PASSWORD_0}', 'secret-one'];
  await deploy(
    row(2, (at) => ({ address: `mqtt://127.0.0.1:${8883 + at}`, credentials: { password: passwords[at] } })),
  );
  expect(textOf('cameras/c0')).not.toContain('secret-one');
  expect(textOf('cameras/c1')).not.toContain('secret-zero');
  expect(
    await passwordMatches(bytes('secret-zero'), siteOf('c1').cameras.c0.credentials!.passwordHash!),
  ).toBe(true);
  expect(existsSync(join(out, 'authority.json'))).toBe(false);
});

test('what cannot be deployed is refused by name, and writes nothing', async () => {
  const { out, deploy } = setUp();
  const shared = { username: 'all', password: 'secret' };
  const cases: [object, RegExp, object?][] = [
    [row(2), /Add broker/],
    [{ broker: BROKER, appearance: 'gone.json', ...row(2) }, /gone.json: there is no such file/],
    [
      { broker: BROKER, ...row(2, () => ({ credentials: shared })) },
      /cameras.c1.credentials: .*speak as the other/,
    ],
    [
      { broker: BROKER, ...row(2, (at) => (at ? {} : { credentials: shared })) },
      /cameras.c1.credentials: give a password/,
    ],
    [row(2, (at) => (at ? {} : { address: BROKER })), /cameras.c1.address is missing/],
    [{ broker: BROKER, ...row(2) }, /nothing to revoke/, { revoke: ['c0'] }],
    [{ broker: BROKER, ...row(2) }, /no camera "c9"/, { revoke: ['c9'] }],
  ];
  for (const [settings, message, options] of cases) {
    await expect(deploy(settings, options)).rejects.toSatisfy(
      (error) => error instanceof InputError && message.test(error.message),
    );
    expect(existsSync(out)).toBe(false);
  }
  await deploy({ broker: BROKER, ...row(1) });
  await expect(deploy({ name: 'other', broker: BROKER, ...row(1) })).rejects.toThrow(/keys of site "site"/);
});

test('the installed units pass systemd, and odd names and secrets stay text', async (context) => {
  const analyse = needProgram(context, 'systemd-analyze', 'systemd');
  const { folder, out, deploy } = setUp();
  const secret = `a'b"c $HOME \\ \`id\``;
  vi.stubEnv('LOGIN', secret);
  const cameras = { [ODD_NAME]: { source: 'rtsp://${LOGIN}@127.0.0.1/a' }, usb: { source: '/dev/video0' } };
  const { bundles } = await deploy({ broker: BROKER, cameras });
  const root = join(folder, 'device');
  for (const bundle of bundles.filter(({ folder }) => !['viewer', 'operator'].includes(folder))) {
    execFileSync('sh', [join(out, bundle.folder, 'install.sh')], { env: { ...process.env, DESTDIR: root } });
  }
  const units = readdirSync(join(root, 'etc/systemd/system')).map((name) =>
    join(root, 'etc/systemd/system', name),
  );
  expect(units).toHaveLength(3);
  const verdict = spawnSync(analyse, ['verify', ...units], { encoding: 'utf8' });
  expect([verdict.status, verdict.stderr.split('\n').filter((line) => line.includes('baton'))]).toEqual([
    0,
    [],
  ]);
  expect(spawnSync(analyse, ['security', '--offline=true', '--threshold=25', ...units]).status).toBe(0);

  const slug = `site-${slugOf(ODD_NAME)}`;
  const unitOf = (name: string) =>
    readFileSync(join(root, `etc/systemd/system/baton-${name}.service`), 'utf8');
  expect(unitOf(slug)).toContain(`"--camera=Café \\"$$1\\" 50%% l'est"`);
  expect([slug, 'site-usb'].map((name) => unitOf(name).includes('PrivateDevices'))).toEqual([true, false]);
  const secrets = join(root, /EnvironmentFile=(.*)/.exec(unitOf(slug))![1]);
  expect(
    execFileSync('sh', ['-c', 'unset LOGIN; . "$0"; printf %s "$LOGIN"', secrets], { encoding: 'utf8' }),
  ).toBe(secret);
  const { services } = parse(readFileSync(join(out, 'compose.yaml'), 'utf8'));
  expect(services[slug].command).toContain(`--camera=Café "$$1" 50% l'est`);
  expect(services['site-usb'].devices).toEqual(['/dev/video0']);
});

test('names that look alike get different slugs', () => {
  const slugs = ['west', 'West', 'wést', 'west!', '西', '東', 'w'.repeat(99), 'w'.repeat(100)].map(slugOf);
  expect(new Set(slugs).size).toBe(8);
  for (const slug of slugs) expect(slug).toMatch(/^[a-z\d][a-z\d-]{0,40}$/);
});

test('a bundle names `discover`, which 0.2.0 refuses, only to turn it off', async () => {
  const { deploy, textOf, siteOf } = setUp();
  await deploy({ broker: BROKER, ...row(2) });
  for (const bundle of ['cameras/c0', 'viewer', 'operator'])
    expect(textOf(bundle)).not.toContain('discover:');
  await deploy({ broker: BROKER, ...row(2), linking: { discover: false } });
  expect(siteOf('c0').linking.discover).toBe(false);
});
