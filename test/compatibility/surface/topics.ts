import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { freePorts } from '../../support/mosquitto.js';
import { type Message, startBroker } from '../support/broker.js';
import { type Build, until } from '../support/build.js';
import {
  CAMERAS,
  live,
  recorded,
  startAgent,
  startLive,
  writeSequences,
  writeSite,
} from '../support/corridor.js';
import { add, addJson, type Surface } from './surface.js';

/** Whether one of these is caught while it is null is a matter of timing. */
const SOMETIMES_NULL = ['energy', 'lowerBound', 'gap', 'clockOffsetSeconds'];
const parseJson = (text: string) =>
  JSON.parse(text, (key, value) => (value === null && SOMETIMES_NULL.includes(key) ? undefined : value));

function addMessage(surface: Surface, { topic, payload, qos, retain }: Message) {
  const name = `topic ${topic}`
    .replace(new RegExp(`/corridor/(${CAMERAS.join('|')})/`), '/SITE/CAMERA/')
    .replace(new RegExp(`/peer/(${CAMERAS.join('|')})$`), '/peer/NEIGHBOUR')
    .replace(/\/thumbnail\/\w+-\d+$/, '/thumbnail/OBSERVATION');
  const kind = name.split('/')[3];
  // An empty payload only clears what was retained.
  if (payload.length === 0) return;
  (surface[name] ??= {}).fixed = { retained: retain };
  if (kind === 'thumbnail') add(surface, name, 'gives', payload.readUint16BE() === 0xffd8 ? 'JPEG' : 'other');
  if (!['status', 'identity', 'observation', 'learnt'].includes(kind) || name.split('/').length > 4) return;
  const value = parseJson(payload.toString());
  addJson(surface, name, value);
  for (const key of ['version', 'state', 'reason'])
    if (key in value) add(surface, `${name}.${key}`, 'has', value[key]);
  if (value.state === 'final') add(surface, name, 'has', `finals at QoS ${qos}`);
}

function addMetrics(surface: Surface, text: string) {
  for (const [, name, type] of text.matchAll(/^# TYPE (\w+) (\w+)$/gm)) {
    // Another label would split a series in two, and so change what a query sums.
    const labels = new RegExp(`^${name}\\{(.*)\\}`, 'm').exec(text)?.[1].match(/\w+(?==")/g);
    if (labels) surface[`metric ${name}`] = { fixed: { type, labels: labels.sort() } };
  }
}

/** Recordings give pictures and a length; and a camera that starts early has identities to revise. */
async function hearRecordings(build: Build, cwd: string, surface: Surface) {
  const broker = await startBroker();
  try {
    writeSequences(cwd);
    const site = join(cwd, 'site.json');
    writeSite(site, recorded);
    await build.json('run site.json --out run', { cwd });
    await build.json('learn run/observations.jsonl --site site.json --out model.json', { cwd });
    const settings = { broker: broker.url, model: 'model.json', linking: { silenceSeconds: 300 } };
    writeSite(site, (camera) => ({ ...recorded(camera), thumbnails: true }), settings);
    const centre = startAgent(build, site, 'centre', { cwd });
    await until('the end of a recording', () =>
      broker.heard('status').some(({ feed }) => feed?.stream === 'ended'),
    );
    const others = ['west', 'east'].map((camera) => startAgent(build, site, camera, { cwd }));
    for (const agent of [centre, ...others]) addJson(surface, 'agent --json', parseJson(await agent.done()));
    for (const message of broker.messages) addMessage(surface, message);
  } finally {
    broker.close();
  }
}

/** Live agents stay to be asked for their metrics, and can be stopped and lost. */
async function hearLive(build: Build, cwd: string, surface: Surface) {
  const broker = await startBroker();
  try {
    const ports = await freePorts(3);
    writeSite(join(cwd, 'site.json'), (_, at) => ({ ...live(), metrics: { port: ports[at] } }), {
      broker: broker.url,
    });
    const statuses = () => broker.heard('status');
    const { agents, walk } = await startLive(
      (camera) => startAgent(build, 'site.json', camera, { cwd }),
      statuses,
    );
    await until('a status that counts a handover', () =>
      statuses().some(({ camera, handovers }) => camera === 'centre' && handovers?.length > 0),
    );
    addMetrics(surface, await (await fetch(`http://127.0.0.1:${ports[1]}/metrics`)).text());
    await Promise.all([agents.west.kill(), agents.centre.kill('SIGTERM'), agents.east.kill('SIGTERM')]);
    walk.end();
    await until('a last will', () => statuses().some(({ reason }) => reason === 'lost'));
    // What is learnt in so short a time varies.
    for (const message of broker.messages)
      if (!message.topic.endsWith('/learnt')) addMessage(surface, message);
  } finally {
    broker.close();
  }
}

/** What agents publish, and the metrics that they serve. */
export async function topicSurface(build: Build, folder: string) {
  const surface: Surface = {};
  for (const hear of [hearRecordings, hearLive]) {
    mkdirSync(join(folder, hear.name));
    await hear(build, join(folder, hear.name), surface);
  }
  return surface;
}
