// Deploying or installing again loses no secret.
import { appendFileSync, existsSync, readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { startBaton } from '../support/agents.js';
import { recordCorridor } from '../support/corridor.js';
import { composeConfig, deployment, sourced } from '../support/deployment.js';
import { needProgram } from '../support/needs.js';
import { eventually, mosquittoForTest } from '../support/network.js';

const site = (source = 'rtsp://${NAME}:${WORD}@127.0.0.1/a') => ({
  broker: 'mqtts://127.0.0.1:8883',
  cameras: { a: { source }, b: { source: 'rtsp://${NAME}@127.0.0.1/b' } },
});

test.for([undefined, ''])('a variable that is now %j keeps its value', async (lacking) => {
  const { out, deploy } = deployment();
  await deploy(site(), { NAME: 'admin', WORD: `it's "$1" \\ \`x\`` });
  expect(await deploy(site(), { NAME: lacking, WORD: lacking })).toEqual({ changed: [], warnings: [] });
  expect(sourced(join(out, 'cameras/a/secrets.env')).WORD).toBe(`it's "$1" \\ \`x\``);
});

test("a value filled in by hand stays, in its own bundle and no other's", async () => {
  const { out, deploy, read } = deployment();
  await deploy(site(), { NAME: undefined });
  writeFileSync(join(out, 'cameras/a/secrets.env'), '\uFEFFexport NAME=typed\r\nWORD = "a b" # new\r\n');
  const { warnings } = await deploy(site(), { NAME: undefined });
  expect(sourced(join(out, 'cameras/a/secrets.env'))).toMatchObject({ NAME: 'typed', WORD: 'a b' });
  expect(read('cameras/b/secrets.env')).not.toContain('typed');
  expect(warnings).toEqual([expect.stringMatching(/^b: NAME is not set/)]);
});

test('a value that is replaced or no longer named is put aside, outside every bundle', async () => {
  const { out, deploy, read } = deployment();
  await deploy(site(), { NAME: 'first-name', WORD: 'first-word' });
  const { warnings } = await deploy(site('rtsp://${NAME}@127.0.0.1/a'), { NAME: 'second-name' });
  expect(warnings).toContainEqual(expect.stringMatching(/cameras.a: .*WORD is now in replaced-secrets.txt/));
  await deploy(site('rtsp://127.0.0.1/a'), { NAME: 'second-name' });
  expect(read('replaced-secrets.txt')).toMatch(/NAME=first-name\n.*WORD=first-word\n[^]*NAME=second-name/);
  expect(statSync(join(out, 'replaced-secrets.txt')).mode & 0o077).toBe(0);
  for (const name of readdirSync(join(out, 'cameras/a')))
    expect(read(`cameras/a/${name}`)).not.toMatch(/first-/);
});

test('a mesh with passwords changes only when a password does', async () => {
  const { deploy } = deployment();
  const camera = (port: number, password: string) => ({
    source: '/dev/video0',
    address: `mqtt://127.0.0.1:${port}`,
    credentials: { password },
  });
  const mesh = {
    cameras: { a: camera(1883, '${A}'), b: camera(1884, 'written') },
    edges: [{ between: ['a', 'b'] }],
    viewer: { password: '${V}' },
  };
  await deploy(mesh, { A: 'one', V: 'two' });
  expect((await deploy(mesh, { A: 'one', V: 'two' })).changed).toEqual([]);
  expect((await deploy(mesh, { A: '' })).changed).toEqual([]);
  expect((await deploy(mesh, { A: 'three' })).changed).toEqual(['cameras/a', 'cameras/b']);
});

test('an install keeps what was filled in or changed on the device, until the bundle has a new value', async () => {
  const { root, deploy, install } = deployment();
  const home = join(root, 'etc/baton/s-a');
  const path = join(home, 'secrets.env');
  await deploy(site(), { NAME: 'bundled' });
  expect(install('cameras/a')).toMatch(/^It cannot start until WORD is filled in/);
  writeFileSync(path, `# mine\r\nNAME='changed'\nWORD='fi\\ll$ed'\nEXTRA=1`);
  appendFileSync(join(home, 'site.yaml'), '# an edit\n');
  expect(install('cameras/a')).not.toMatch(/cannot start/);
  expect(sourced(path)).toMatchObject({ NAME: 'changed', WORD: 'fi\\ll$ed', EXTRA: '1' });
  expect(readFileSync(join(home, 'site.yaml.bak'), 'utf8')).toContain('# an edit');

  await deploy({ ...site(), retentionDays: 2 }, { NAME: 'newer', WORD: '' });
  install('cameras/a');
  expect(sourced(path)).toMatchObject({ NAME: 'newer', WORD: 'fi\\ll$ed', EXTRA: '1' });
  expect(sourced(`${path}.bak`).NAME).toBe('changed');
  const settled = readFileSync(path, 'utf8');
  expect([install('cameras/a'), readFileSync(path, 'utf8')]).toEqual(['', settled]);
  expect(readdirSync(home).filter((name) => name.endsWith('.bak'))).toEqual([
    'secrets.env.bak',
    'site.yaml.bak',
  ]);
  for (const name of readdirSync(home)) expect(statSync(join(home, name)).mode & 0o007, name).toBe(0);
});

test('a shell on the device and Compose both read any value as it was typed', async (context) => {
  const { out, root, deploy, install } = deployment();
  const text = fc.string({ unit: fc.constantFrom(...'\'"`\\$#{}% =n門'), minLength: 1, maxLength: 8 });
  const values = Object.fromEntries(
    fc.sample(text, { seed: 1, numRuns: 200 }).map((value, at) => [`V${at}`, value]),
  );
  const query = Object.keys(values).map((name) => `\${${name}}`);
  await deploy({ ...site(), cameras: { a: { source: `rtsp://127.0.0.1/${query.join('')}` } } }, values);
  install('cameras/a');
  expect(sourced(join(root, 'etc/baton/s-a/secrets.env'))).toMatchObject(values);
  for (const folder of [out, join(out, 'cameras/a')])
    expect(composeConfig(context, folder).services['s-a'].environment).toMatchObject(values);
});

test("the login in a broker's address reaches the agent and the viewer, from their bundles", async (context) => {
  const { folder, out, deploy, read } = deployment();
  const passwords = join(folder, 'passwords');
  const word = "Kx9@T'q/$z#%";
  execFileSync(needProgram(context, 'mosquitto_passwd', 'mosquitto'), ['-c', '-b', passwords, 'site', word]);
  const broker = await mosquittoForTest(context, [`password_file ${passwords}`]);
  const settings = {
    broker: `mqtt://site:\${WORD}@127.0.0.1:${broker.port}`,
    cameras: { west: recordCorridor(folder, 1).west },
  };
  const { warnings } = await deploy(settings, { WORD: word });
  expect(warnings).toContainEqual(expect.stringMatching(/Every bundle has the login in broker/));
  expect((await deploy(settings)).changed).toEqual([]);
  expect(existsSync(join(out, 'authority.json'))).toBe(false);
  expect(read('cameras/west/site.yaml') + read('broker/mosquitto.acl')).not.toContain('Kx9');

  const viewer = startBaton(['view', join(out, 'viewer/site.yaml'), '--port', '0']);
  const agent = startBaton(['agent', join(out, 'cameras/west/site.yaml'), '--camera', 'west']);
  expect(await agent.exited).toBe(0);
  await eventually(() => expect(viewer.output.stderr).toMatch(/Connected to the broker/));
});

test("a login that is added beside Baton's own broker leaves its certificates working", async () => {
  const { deploy } = deployment();
  const env = { NAME: 'a', WORD: 'b' };
  await deploy(site(), env);
  expect(await deploy({ ...site(), broker: 'mqtts://me:secret@127.0.0.1:8883' }, env)).toEqual({
    changed: [],
    warnings: [expect.stringMatching(/The login in broker is not used/)],
  });
});

test("view takes its password from its bundle's secrets.env", async (context) => {
  const { out, deploy } = deployment();
  const { url } = await mosquittoForTest(context);
  const cameras = { a: { source: '/dev/video0', credentials: { password: 'written' } } };
  await deploy({ broker: url, cameras, viewer: { password: '${WORD}' } }, { WORD: 'listening' });
  const { output } = startBaton(['view', join(out, 'viewer/site.yaml'), '--port', '0']);
  await eventually(() => expect(output.stderr).not.toBe(''));
  expect(output.stderr).toMatch(/^Connected to the broker/);
});
