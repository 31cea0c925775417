import { readdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Papa from 'papaparse';
import { parse } from 'yaml';
import { type Build, until } from '../support/build.js';
import { recorded, writeCrops, writeSequences, writeSite } from '../support/corridor.js';
import { add, addJson, type Surface } from './surface.js';

const TRACKERS = ['default', 'jpda', 'jpda3', 'sparse', 'cluster'];
const PROBLEM = {
  virtualCost: 5,
  cameras: ['a', 'b', 'c'],
  links: [
    [0, 1, 1],
    [1, 2, 1],
  ],
  pairs: [[0, 1, 0.5]],
};

function addTable(surface: Surface, name: string, [header, ...rows]: string[][]) {
  header.forEach((column, at) => {
    const key = `${name} column ${column}`;
    surface[key] = { fixed: { position: at + 1 } };
    for (const { [at]: cell } of rows)
      if (cell !== '') add(surface, key, 'gives', Number.isNaN(Number(cell)) ? 'text' : 'number');
  });
}

function addFile(surface: Surface, name: string, path: string) {
  surface[name] ??= {};
  const text = readFileSync(path, 'utf8').trim();
  const cells = () => Papa.parse<string[]>(text, { delimiter: ',' }).data;
  if (path.endsWith('.csv')) addTable(surface, name, cells());
  if (path.endsWith('.txt')) addTable(surface, name, [cells()[0].map((_, at) => `${at + 1}`), ...cells()]);
  if (path.endsWith('.jsonl')) for (const line of text.split('\n')) addJson(surface, name, JSON.parse(line));
  if (path.endsWith('.json')) {
    const { learnt, ...rest } = JSON.parse(text);
    // What a camera has learnt is among the topics.
    addJson(surface, name, learnt ? { ...rest, learnt: {} } : rest);
  }
  if (path.endsWith('scenario-used.yaml')) addJson(surface, name, parse(text));
}

/** Uses each command once or more, with few flags, and notes what it prints with --json and what it writes. */
export async function outputSurface(build: Build, cwd: string) {
  const surface: Surface = {};
  const use = async (title: string, rest: string) => {
    const printed = await build.json(`${title.replace(/ \(.*/, '')} ${rest}`, { cwd });
    addJson(surface, `${title} --json`, printed);
    return printed;
  };
  const serve = async (title: string, rest: string) => {
    const server = build.start(`${title} ${rest} --port 0 --json`.split(' '), { cwd });
    await until('the address of the page', () => server.output.stdout.endsWith('\n'));
    await server.kill('SIGTERM');
    addJson(surface, `${title} --json`, JSON.parse(await server.done()));
  };
  const wrote = (title: string, folder: string, namesOnly = false) => {
    for (const file of readdirSync(join(cwd, folder), { recursive: true }) as string[]) {
      const path = join(cwd, folder, file);
      if (/(^|\/)\./.test(file) || !statSync(path).isFile()) continue;
      if (namesOnly) surface[`${title} writes ${file}`] = {};
      else addFile(surface, `${title} writes ${file}`, path);
    }
  };
  // These take as long as all the rest, and so go on meanwhile. A failure is thrown where they are awaited.
  const experiments = (async () => {
    for (const name of ['campus', 'size'])
      await use('experiment', `${name} --seeds 1 --cameras 10 --out experiment`);
    wrote('experiment', 'experiment');
  })();
  experiments.catch(() => {});
  writeSequences(cwd);
  writeCrops(cwd);
  writeSite(join(cwd, 'site.json'), recorded);

  await use('run', 'site.json --out run');
  wrote('run', 'run');
  await use('link', 'run/observations.jsonl --site site.json --out link');
  wrote('link', 'link');
  await use('learn', 'run/observations.jsonl --site site.json --out model.json');
  for (const tracker of TRACKERS)
    await use('track', `sequences/west --tracker ${tracker} --out track/west.txt`);
  wrote('track', 'track');

  // Truths that disagree with the result, so that there are mistakes to list.
  const truth = readFileSync(join(cwd, 'truth/west.txt'), 'utf8');
  writeFileSync(join(cwd, 'truth/west.txt'), truth.replace(/^(\d+),3,/gm, '$1,1,'));
  await use('eval (MOT files)', 'run/west.txt --truth truth/west.txt --ospa 20');
  await use('eval (cameras)', 'run --truth truth');
  const ids = readFileSync(join(cwd, 'run/identities.csv'), 'utf8').match(/^\w+-\d+/gm)!;
  writeFileSync(
    join(cwd, 'truth.csv'),
    `observation,person\n${ids.map((id, at) => `${id},p${at % 3}\n`).join('')}`,
  );
  await use('eval (table)', 'run --truth truth.csv');

  writeFileSync(join(cwd, 'problem.json'), JSON.stringify(PROBLEM));
  await use('solve', 'problem.json --trace solve/trace.csv');
  wrote('solve', 'solve');
  await use('reid train', 'crops --out appearance.json --steps 2');
  await use('reid eval', 'crops');

  await use('sim', 'campus --minutes 5 --out sim');
  wrote('sim', 'sim');
  await use('sim', 'office --minutes 2 --out office');
  await use('sim', 'grid --cameras 4 --minutes 2 --out grid');

  await use('init', 'init --camera door=rtsp://user:password@127.0.0.1/live');
  wrote('init', 'init', true);
  const { findings } = await use('doctor', 'site.json --camera west');
  for (const { check } of findings) add(surface, 'doctor --json.findings[].check', 'has', check);
  writeSite(join(cwd, 'faulty.json'), () => ({ source: 'absent.mp4' }));
  const doctor = build.start(['doctor', 'faulty.json', '--camera', 'west', '--json'], { cwd });
  const failedCheck = await doctor.exited;
  addJson(surface, 'doctor --json', JSON.parse(doctor.output.stdout));
  const deployed = (camera: string) => ({ ...recorded(camera), metrics: { port: 0, token: '${TOKEN}' } });
  writeSite(join(cwd, 'deployed.json'), deployed, { broker: 'mqtts://127.0.0.1:8883', model: 'model.json' });
  await use('deploy', 'deployed.json --out bundles');
  wrote('deploy', 'bundles', true);

  if (build.version !== '0.1.0') {
    const alone = { name: 'alone', cameras: { west: recorded('west') } };
    writeFileSync(join(cwd, 'alone.json'), JSON.stringify(alone));
    await build.json('agent alone.json --camera west --state state', { cwd });
    await use('export', 'alone.json --state state --from 0 --to 999 --out export');
    wrote('export', 'export');
    await use('forget', 'alone.json --state state --identity west-1');
    await use('render', 'run --site site.json --camera west --out render/site.mp4');
    wrote('render', 'render', true);
    await serve('draw', 'site.json --camera west');
  }

  await serve('view', 'run');

  const statusOf = (args: string) => build.start(args.split(' '), { cwd }).exited;
  surface['exit status'] = {
    fixed: {
      failedCheck,
      badUsage: await statusOf('run --no-such-flag'),
      badInput: await statusOf('solve absent.json'),
    },
  };
  await experiments;
  return surface;
}
