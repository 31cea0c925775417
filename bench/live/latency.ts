// Three `baton agent` processes with their stores, over Mosquitto, fed detections as they happen.
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { IdentityEvent } from '../../protocol/identity-event.js';
import { loadSite } from '../../files/load-site.js';
import { parseEndpoint } from '../../protocol/transport/endpoint.js';
import { listenToSite } from '../../protocol/transport/listen.js';
import { dial } from '../../protocol/transport/mqtt.js';
import { CAMERAS, playCorridor, spawnBaton, writeSite } from '../../test/support/corridor.js';
import { MOSQUITTO, startMosquitto } from '../../test/support/mosquitto.js';
import { printTable } from '../table.js';

const PLAY_SECONDS = 45;
/** The time between one person and the next. */
const HEADWAY_SECONDS = 1.2;
const START_SECONDS = 60;
const ROUND_TRIPS = 200;
const TARGET_MS = 250;

type Heard = IdentityEvent & { atSeconds: number };

export async function measureLatency(folder: string): Promise<void> {
  if (!MOSQUITTO) return console.log('Latency skipped: apt-get install mosquitto\n');
  const broker = await startMosquitto();
  try {
    const firsts = await watchCorridor(folder, broker.url);
    // The first event's `leave` is the arrival of the frame that confirmed the track.
    const delaysMs = (events: Heard[]): number[] =>
      events.map(({ atSeconds, leave }) => 1000 * (atSeconds - leave));
    const handovers = firsts.filter(({ camera, previousCamera }) => (previousCamera ?? camera) !== camera);
    const bare = await roundTripsMs(broker.url);
    const row = (name: string, values: number[]): string[] => [
      name,
      ...[0.5, 0.95].map((share) => quantile(values, share).toFixed(1)),
      (quantile(values, 0.95) / quantile(bare, 0.95)).toFixed(1),
    ];
    printTable(
      ['From the confirming frame to', 'Median ms', 'p95 ms', 'p95 over bare'],
      [
        row(`a first identity (${firsts.length} observations)`, delaysMs(firsts)),
        row(`one handed over by another camera (${handovers.length})`, delaysMs(handovers)),
        row('(a bare message through the broker)', bare),
      ],
    );
    console.log(`The target is ${TARGET_MS} ms at p95.\n`);
    if (!(quantile(delaysMs(firsts), 0.95) <= TARGET_MS)) process.exitCode = 1;
  } finally {
    await broker.stop();
  }
}

/** Each observation's first event. */
async function watchCorridor(folder: string, broker: string): Promise<Heard[]> {
  const cameras = Object.fromEntries(CAMERAS.map((camera) => [camera, { detections: '-' }]));
  const sitePath = writeSite(folder, { broker, cameras });
  const firsts = new Map<string, Heard>();
  const reading = new Set<string>();
  const watch = listenToSite(loadSite(sitePath), {
    status(status) {
      if (status.state === 'online' && status.feed.stream === 'up') reading.add(status.camera);
    },
    identity(event) {
      if (!firsts.has(event.observation))
        firsts.set(event.observation, { ...event, atSeconds: Date.now() / 1000 });
    },
  });
  const agents = CAMERAS.map((camera) =>
    spawnBaton(['agent', sitePath, '--camera', camera, '--state', join(folder, camera)]),
  );
  try {
    for (let tenths = 0; reading.size < CAMERAS.length; tenths++) {
      if (tenths > 10 * START_SECONDS)
        throw new Error(`The agents did not start: ${agents[0].output.stderr}`);
      for (const { child } of agents) child.stdin.write('{"width":300,"height":480,"boxes":[]}\n');
      await sleep(100);
    }
    const stop = playCorridor(
      (camera, line) => agents[CAMERAS.indexOf(camera)].child.stdin.write(line),
      HEADWAY_SECONDS,
    );
    await sleep(1000 * PLAY_SECONDS);
    stop();
    for (const { child } of agents) child.stdin.end();
    await Promise.all(agents.map(({ exited }) => exited));
    return [...firsts.values()];
  } finally {
    await Promise.all([watch.close(), ...agents.map(({ kill }) => kill())]);
  }
}

async function roundTripsMs(url: string): Promise<number[]> {
  const client = dial(parseEndpoint(url, 'broker'));
  await client.firstAttempt();
  let arrived = (): void => {};
  await client.subscribe('bare', () => arrived());
  const times: number[] = [];
  while (times.length < ROUND_TRIPS) {
    // As for the agents, the broker has gone idle by the time a message comes.
    await sleep(5);
    const startMs = performance.now();
    await new Promise<void>((resolve) => {
      arrived = resolve;
      void client.publish('bare', new Uint8Array(200));
    });
    times.push(performance.now() - startMs);
  }
  await client.close();
  return times;
}

function quantile(values: number[], share: number): number {
  return values.toSorted((a, b) => a - b)[Math.ceil(share * values.length) - 1];
}
