// What a release is made to write, all from simulated people. The tests in test/compatibility open it.
import assert from 'node:assert/strict';
import { copyFileSync, mkdirSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { crossesBothEdges } from '../../test/compatibility/support/audit.js';
import { type Broker, startBroker } from '../../test/compatibility/support/broker.js';
import { type Build, ROOT, until } from '../../test/compatibility/support/build.js';
import { RECORDINGS_STAND_IN, startScript } from '../../test/compatibility/support/bundles.js';
import { clockAt, RECORDING_DAY } from '../../test/compatibility/support/clock.js';
import {
  CAMERAS,
  live,
  recorded,
  startAgent,
  startLive,
  writeCrops,
  writeSite,
} from '../../test/compatibility/support/corridor.js';

/** Writes into `cwd`, which holds the recordings. */
type Fixture = (build: Build, cwd: string) => Promise<void>;

const BROKER = { broker: '${BROKER}' };
const SCENARIO = `name: shop
minutes: 12
cameras: { door: { entrance: true }, aisle: { staySeconds: 20 }, cellar: { brightness: 0.5, view: stairs, missChance: 0.1 } }
edges: [{ between: [door, aisle], travelSeconds: 15 }, { between: [aisle, cellar], travelSeconds: 25 }]
walkers: { residents: 2, arrivalsPerHour: 30 }
network:
  partitions: [{ cameras: [door], fromSeconds: 100, untilSeconds: 120 }]
  crashes: [{ camera: aisle, fromSeconds: 600, untilSeconds: 620 }]
`;

function recordingClock(): NodeJS.ProcessEnv {
  return (
    clockAt(RECORDING_DAY) ?? assert.fail('faketime is missing; install it with: apt-get install faketime')
  );
}

async function withBroker(use: (broker: Broker, env: NodeJS.ProcessEnv) => Promise<void>): Promise<void> {
  const broker = await startBroker();
  await use(broker, { ...recordingClock(), BROKER: broker.url }).finally(broker.close);
}

async function playRecordings(build: Build, cwd: string, env: NodeJS.ProcessEnv): Promise<void> {
  writeSite(join(cwd, 'site.json'), recorded, BROKER);
  await Promise.all(CAMERAS.map((camera) => startAgent(build, 'site.json', camera, { cwd, env }).done()));
}

const finishedStores: Fixture = (build, cwd) => withBroker((_, env) => playRecordings(build, cwd, env));

/** One camera has read its recording, and is stopped while it waits for its neighbours. It stores histograms. */
const interruptedStore: Fixture = (build, cwd) =>
  withBroker(async (broker, env) => {
    writeSite(join(cwd, 'site.json'), recorded, {
      ...BROKER,
      linking: { costs: 'paper', silenceSeconds: 300 },
    });
    const centre = startAgent(build, 'site.json', 'centre', { cwd, env });
    await until('the recording to end', () =>
      broker.heard('status').some(({ feed }) => feed?.stream === 'ended'),
    );
    await centre.kill('SIGTERM');
  });

/** The broker goes away, finals pile up, and then west is killed and the others are stopped. */
const liveStores: Fixture = (build, cwd) =>
  withBroker(async (broker, env) => {
    // Kept for a century, so that the date of a test deletes nothing.
    const settings = { ...BROKER, retentionDays: 36_500, linking: { horizonSeconds: 3, silenceSeconds: 5 } };
    writeSite(join(cwd, 'site.json'), live, settings);
    const { agents, walk } = await startLive(
      (camera) => startAgent(build, 'site.json', camera, { cwd, env }),
      () => broker.heard('status'),
    );
    await until('handovers', () => crossesBothEdges(broker.heard('identity')));
    broker.close();
    await sleep(10_000);
    await Promise.all([
      agents.west.kill('SIGKILL'),
      agents.centre.kill('SIGTERM'),
      agents.east.kill('SIGTERM'),
    ]);
    walk.end();
  });

/** All that centre is sent: online, and then in a batch with the paper's costs. */
const peerMessages: Fixture = (build, cwd) =>
  withBroker(async (broker, env) => {
    const save = (file: string): void => {
      const sent = broker.messages.splice(0).filter(({ topic }) => topic.endsWith('/peer/centre'));
      const lines = sent.map(({ topic, payload }) => ({ topic, base64: payload.toString('base64') }));
      writeFileSync(join(cwd, file), JSON.stringify(lines, null, 1));
    };
    await playRecordings(build, cwd, env);
    save('online.json');
    await build.json('run site.json --costs paper --out state/run', { cwd, env });
    save('batch.json');
  });

const bundles: Fixture = async (build, cwd) => {
  const address = (index: number): string => `mqtt://127.0.0.1:${48_881 + index}`;
  const source = (camera: string): object => ({ source: `\${RECORDINGS}/${camera}` });
  const login = (name: string): object => ({ password: `\${${name.toUpperCase()}_PASSWORD}` });
  const variables = {
    RECORDINGS: RECORDINGS_STAND_IN,
    ...Object.fromEntries(
      [...CAMERAS, 'viewer'].map((name) => [`${name.toUpperCase()}_PASSWORD`, `throwaway ${name}'s $1`]),
    ),
  };
  writeFileSync(join(cwd, 'variables.json'), JSON.stringify(variables));
  writeFileSync(
    join(cwd, 'THROWAWAY-KEYS.txt'),
    'Every key and password here was made for a test, and guards nothing.\n',
  );
  const kinds: Record<string, [(camera: string, index: number) => object, object]> = {
    broker: [source, { broker: address(0) }],
    mesh: [(camera, index) => ({ ...source(camera), address: address(index) }), {}],
    passwords: [
      (camera, index) => ({ ...source(camera), address: address(index), credentials: login(camera) }),
      { viewer: login('viewer') },
    ],
  };
  for (const [kind, [cameraOf, settings]] of Object.entries(kinds)) {
    mkdirSync(join(cwd, kind));
    // The name goes into the authority's certificate.
    writeSite(join(cwd, kind, 'site.json'), cameraOf, { name: 'throwaway', ...settings });
    await build.json('deploy site.json --out bundles', {
      cwd: join(cwd, kind),
      env: { ...recordingClock(), ...variables },
    });
  }
};

/** Result folders, models and site files; and in answers.json, what the release itself made of them. */
const files: Fixture = async (build, cwd) => {
  const baton = (command: string): Promise<unknown> => build.json(command, { cwd });
  writeSite(join(cwd, 'site.json'), recorded, { appearance: 'appearance.json' });
  writeFileSync(join(cwd, 'shop.yaml'), SCENARIO);
  writeCrops(cwd);
  await baton('reid train crops --steps 5 --out appearance.json');
  await baton('run site.json --out run');
  await baton('sim shop.yaml --out sim');
  const seen = 'sim/observations.jsonl --site sim/site.yaml';
  await baton(`learn ${seen} --truth sim/truth.csv --out model.json`);
  await baton(
    'init . --name starter --camera door=door.mp4 --camera hall=rtsp://user:throwaway@127.0.0.1/live',
  );
  renameSync(join(cwd, 'site.yaml'), join(cwd, 'starter.yaml'));
  copyFileSync(join(ROOT, 'test/compatibility/every-key.yaml'), join(cwd, 'every-key.yaml'));
  const sites: Record<string, unknown> = {};
  for (const file of ['starter.yaml', 'every-key.yaml', 'sim/site.yaml']) {
    const script = `console.log(JSON.stringify({ ...baton.loadSite('${file}'), folder: undefined }))`;
    sites[file] = JSON.parse(await startScript(build, script, { cwd }).done());
  }
  const linked: Record<string, unknown> = {};
  for (const costs of ['likelihood', 'paper']) {
    await baton(`link ${seen} --model model.json --costs ${costs} --out linked`);
    linked[costs] = await baton('eval linked --truth sim/truth.csv');
  }
  const answers = {
    sites,
    linked,
    run: await baton('eval run --truth truth'),
    sim: await baton('eval sim --truth sim/truth.csv'),
  };
  writeFileSync(join(cwd, 'answers.json'), JSON.stringify(answers, null, 1));
};

/** Each becomes NAME.tar.gz, less what it leaves out. */
export const FIXTURES: Record<string, { write: Fixture; leavesOut?: string[] }> = {
  'stores-finished': { write: finishedStores },
  'stores-interrupted': { write: interruptedStore },
  'stores-live': { write: liveStores },
  'peer-messages': { write: peerMessages, leavesOut: ['state'] },
  'bundles-with-throwaway-keys': { write: bundles },
  'results-and-models': { write: files, leavesOut: ['linked', 'crops'] },
};
