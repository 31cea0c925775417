import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Ajv from 'ajv';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { SCHEMA_FILE, siteSchemaText } from '../../deploy/site-schema.js';
import { type StarterCamera, starterSite } from '../../deploy/starter-site.js';
import { loadSite } from '../../files/load-site.js';
import { baton, scratchFolder } from '../support/baton.js';
import { fileOf, refusal } from '../support/files.js';

const fitsSchema = (value: unknown) => new Ajv().validate(JSON.parse(siteSchemaText()), value);

test('it writes a site that loads and points at its schema, and overwrites neither', async () => {
  const cwd = join(scratchFolder(), 'High Street');
  mkdirSync(cwd);
  const read = (name: string) => readFileSync(join(cwd, name), 'utf8');
  expect(await baton(['init'], { cwd })).toMatchObject({ status: 0, stderr: '' });
  expect(loadSite(join(cwd, 'site.yaml'))).toMatchObject({
    name: 'High Street',
    edges: [{ between: ['west', 'east'] }],
  });
  expect(read(/\$schema=(.*)/.exec(read('site.yaml'))![1])).toBe(siteSchemaText());

  for (const name of ['site.yaml', SCHEMA_FILE]) writeFileSync(join(cwd, name), 'mine');
  expect(await baton(['init'], { cwd })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/already exists/),
  });
  expect(await baton(['init', 'other.yml'], { cwd })).toMatchObject({
    status: 0,
    stderr: expect.stringMatching(/was kept/),
  });
  expect([read('site.yaml'), read(SCHEMA_FILE)]).toEqual(['mine', 'mine']);
  expect((await baton(['init', '--schema'], { cwd })).stdout).toBe(siteSchemaText());
});

test('a login goes to a variable, and a path becomes relative to the site', async () => {
  const cwd = scratchFolder();
  const cameras = [
    '--camera',
    'café=rtsp://admin:p@ss/w0rd@cafe.example/live?a=1',
    '--camera',
    'door=door.mp4',
  ];
  const { stdout, stderr } = await baton(['init', 'sites/one', ...cameras, '--json'], { cwd });
  const { site, variables } = JSON.parse(stdout);
  expect(variables).toEqual(['CAFE_LOGIN']);
  expect(loadSite(join(cwd, site)).cameras).toEqual({
    café: { source: 'rtsp://${CAFE_LOGIN}@cafe.example/live?a=1' },
    door: { source: '../../door.mp4' },
  });
  expect(stdout + stderr + readFileSync(join(cwd, site), 'utf8')).not.toContain('w0rd');
});

test('bad input is refused, unquoted, and nothing is written', async () => {
  const cwd = scratchFolder();
  const { status, stderr } = await baton(['init', '--camera', 'rtsp://admin:w0rd@a.example/?b=1'], { cwd });
  expect([status, stderr.includes('w0rd'), readdirSync(cwd)]).toEqual([2, false, []]);
  const refusalOf = (...names: string[]) =>
    refusal(() =>
      starterSite(
        's',
        names.map((name) => [name, 'a.mp4']),
        '.',
      ),
    );
  expect(refusalOf('a/b')).toMatch(/"a\/b" cannot name a camera/);
  expect(refusalOf('a', 'a')).toMatch(/one name/);
});

test('awkward names stay text, and each gets a variable of its own', () => {
  const names = ['1', 'null', '1e3', 'a, b]', 'x: "y"', '- z', '-', '門', '口', '*a'];
  const cameras = names.map((name): StarterCamera => [name, 'rtsp://u:p@a.example/']);
  const { text, variables } = starterSite('true', cameras, '.');
  expect(fitsSchema(parse(text))).toBe(true);
  const site = loadSite(fileOf('site.yaml', text));
  expect([site.name, Object.keys(site.cameras), site.edges.length]).toEqual([
    'true',
    names,
    names.length - 1,
  ]);
  expect(new Set(variables.filter((name) => /^[A-Z]\w*$/.test(name))).size).toBe(names.length);
  expect(starterSite('s', [['a', 'http://a.example/?token=abcd']], '.').warnings).toHaveLength(1);
});

test('every setting that is commented out works once uncommented', () => {
  const text = starterSite('s', [], '.').text.replace(/^( *)# ( *[a-z]\w*:)/gm, '$1$2');
  expect(fitsSchema(parse(text))).toBe(true);
  expect(loadSite(fileOf('site.yaml', text))).toMatchObject({
    cameras: { east: { thumbnails: true } },
    edges: [{ travelSeconds: 12 }],
    detector: { layout: 'yolo11' },
    metrics: { port: 9464 },
  });
});

test('the schema takes the least site, and marks what the loader would refuse', () => {
  const least = { name: 's', cameras: { a: {} } };
  expect(fitsSchema({ ...least, $schema: SCHEMA_FILE })).toBe(true);
  const faults = [
    { name: undefined },
    { camera: {} },
    { cameras: { a: { sorce: 'a.mp4' } } },
    { linking: { energy: 'cubic' } },
    { edges: [{ between: ['a'] }] },
    { edges: [{ between: ['a', 'a', 'a'] }] },
    { retentionDays: 0 },
    { broker: 'http://a.example' },
  ];
  expect(faults.filter((fault) => fitsSchema({ ...least, ...fault }))).toEqual([]);
});
