// What one camera in the middle of a grid sends and stores online, and what a message costs Mosquitto. Those
// figures are then multiplied out for larger sites.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { linkObservations } from '../runner/link-observations.js';
import { Publisher } from '../agent/daemon/publisher.js';
import { STATUS_PERIOD_MS } from '../agent/daemon/presence.js';
import { SqliteStore } from '../agent/store/sqlite-store.js';
import { START } from '../agent/store/store.js';
import type { Observation } from '../protocol/observation.js';
import type { Site } from '../protocol/site/site.js';
import { peerTopic, publicTopic } from '../protocol/topics.js';
import type { Transport } from '../protocol/transport.js';
import type { Connection } from '../protocol/transport/connection.js';
import { parseEndpoint } from '../protocol/transport/endpoint.js';
import { dial } from '../protocol/transport/mqtt.js';
import { costsOf } from '../sim/link-world.js';
import { linkInMemory } from '../sim/network/link-in-memory.js';
import { grid } from '../sim/world/built-in.js';
import { generateWorld } from '../sim/world/world.js';
import { MOSQUITTO, startMosquitto } from '../test/support/mosquitto.js';
import { HAS_PROC } from './process-usage.js';
import { printTable } from './table.js';

/** On a grid of 6 by 6, these have every neighbour that a camera can have. */
const INNER = ['r2c2', 'r2c3', 'r3c2', 'r3c3'];
const CAMERAS = 36;
const BUSY_FACTOR = 4;
/** IPv4, TCP with timestamps, a TLS record and MQTT's header. The topic comes on top. */
const FRAMING_BYTES = 20 + 32 + 22 + 5;
const ECHOES = 20_000;
const TICK_MICROSECONDS = 10_000;

/** For one inner camera in an hour. */
class Traffic {
  messages = 0;
  bytes = 0;

  add(topic: string, payloadBytes: number, times = 1): void {
    this.messages += times / INNER.length;
    this.bytes += (times * (FRAMING_BYTES + topic.length + payloadBytes)) / INNER.length;
  }
}

interface Load {
  observations: number;
  peers: Traffic;
  listeners: Traffic;
}

async function connect(url: string): Promise<Connection> {
  const connection = dial(parseEndpoint(url, 'broker'));
  await connection.firstAttempt();
  return connection;
}

/** From real agents, since a status grows with the number of neighbours. */
async function statusBytes(site: Site, broker: string): Promise<number> {
  const listener = await connect(broker);
  let most = 0;
  await listener.subscribe(
    publicTopic(site.name, INNER[0], 'status'),
    (_, { length }) => (most = Math.max(most, length)),
  );
  await linkObservations({ ...site, broker }, []);
  await listener.close();
  return most;
}

async function measureLoad(factor: number, skipCameras: boolean, broker: string): Promise<Load> {
  const usual = grid(CAMERAS);
  const walkers = { ...usual.walkers, arrivalsPerHour: factor * usual.walkers.arrivalsPerHour };
  const { site, observations } = await generateWorld(
    { ...usual, walkers, linking: { ...usual.linking, skipCameras } },
    1,
  );
  const [peers, listeners] = [new Traffic(), new Traffic()];
  const counter = { publish: async (topic, { length }) => listeners.add(topic, length) } as Transport;
  const publishers = new Map(
    INNER.map((camera) => [camera, new Publisher(counter, site.name, camera, () => {})]),
  );
  linkInMemory(site, observations, {
    mode: 'online',
    costsFor: costsOf(site),
    onMessage(from, to, { length }) {
      if (publishers.has(from)) peers.add(peerTopic(site.name, from, to), length);
    },
    onOutput(camera, { events, learnt }) {
      // A final event takes another path in an agent, but is the same message.
      for (const event of events) publishers.get(camera)?.provisional(event);
      if (learnt !== undefined) publishers.get(camera)?.learnt(learnt);
    },
  });
  const own = observations.filter(({ camera }) => publishers.has(camera));
  for (const observation of own) publishers.get(observation.camera)!.observation(observation);
  const statuses = (INNER.length * 3_600_000) / STATUS_PERIOD_MS;
  listeners.add(publicTopic(site.name, INNER[0], 'status'), await statusBytes(site, broker), statuses);
  return { observations: own.length / INNER.length, peers, listeners };
}

function storedBytesEach(observations: Observation[], folder: string): number {
  const open = (): SqliteStore => new SqliteStore(folder, { site: 'grid', camera: INNER[0], file: null });
  const store = open();
  store.recover(0);
  const stored = observations.map((observation) => {
    const other = { camera: INNER[1], id: observation.id };
    return { observation, identity: observation.id, previous: other, successor: other, final: true };
  });
  store.save({ observations: stored, finals: [], position: START });
  store.close();
  const reopened = open();
  const bytes = reopened.sizeBytes();
  reopened.close();
  return bytes / observations.length;
}

/** One message at a time, so that the broker wakes for each, as it does for many quiet clients. */
async function brokerMicroseconds(url: string, pid: string): Promise<number> {
  const ticks = (): number => {
    const fields = readFileSync(`/proc/${pid}/stat`, 'utf8').split(') ').at(-1)!.split(' ');
    return Number(fields[11]) + Number(fields[12]);
  };
  const [sender, receiver] = [await connect(url), await connect(url)];
  const topic = peerTopic('echo', INNER[0], INNER[1]);
  let arrived = (): void => {};
  await receiver.subscribe(topic, () => arrived());
  const before = ticks();
  for (let i = 0; i < ECHOES; i++) {
    await Promise.all([
      new Promise<void>((resolve) => (arrived = resolve)),
      sender.publish(topic, new Uint8Array(200)),
    ]);
  }
  const used = ticks() - before;
  await Promise.all([sender.close(), receiver.close()]);
  return (used * TICK_MICROSECONDS) / ECHOES;
}

function figure(value: number): string {
  return value.toLocaleString('en', { maximumSignificantDigits: 2 });
}

const messagesPerSecond = ({ peers, listeners }: Load): number =>
  (peers.messages + listeners.messages) / 3600;
const bitsPerSecond = ({ peers, listeners }: Load): number => (8 * (peers.bytes + listeners.bytes)) / 3600;

async function report(folder: string): Promise<void> {
  const pidFile = join(folder, 'pid');
  const broker = await startMosquitto(['allow_anonymous true', `pid_file ${pidFile}`]);
  try {
    const loads: Record<string, Load> = {
      Defaults: await measureLoad(1, true, broker.url),
      [`Defaults, ${BUSY_FACTOR} times the people`]: await measureLoad(BUSY_FACTOR, true, broker.url),
      '`skipCameras: false`': await measureLoad(1, false, broker.url),
    };
    const microseconds = await brokerMicroseconds(broker.url, readFileSync(pidFile, 'utf8').trim());
    const storeBytes = storedBytesEach(
      (await generateWorld(grid(CAMERAS), 1)).observations,
      join(folder, 'store'),
    );
    printTable(
      [
        'One camera',
        'Observations an hour',
        'MB an hour to peers',
        'MB an hour to listeners',
        'Messages a second',
        'kbit/s sent',
      ],
      Object.entries(loads).map(([name, load]) => [
        name,
        ...[load.observations, load.peers.bytes / 1e6, load.listeners.bytes / 1e6].map(figure),
        ...[messagesPerSecond(load), bitsPerSecond(load) / 1000].map(figure),
      ]),
    );
    console.log(
      `A stored observation takes ${figure(storeBytes / 1000)} kB. A message costs Mosquitto ${figure(microseconds)} µs.\n`,
    );
    const load = loads.Defaults;
    const each = [
      messagesPerSecond(load),
      bitsPerSecond(load) / 1e6,
      (messagesPerSecond(load) * microseconds) / 1e6,
      (30 * 24 * load.observations * storeBytes) / 1e9,
    ];
    printTable(
      ['Cameras', 'Messages a second', 'Mbit/s into the broker', 'Broker cores', 'GB stored in 30 days'],
      [100, 1000, 100_000].map((cameras) => [cameras, ...each.map((value) => cameras * value)].map(figure)),
    );
  } finally {
    await broker.stop();
  }
}

if (MOSQUITTO && HAS_PROC) {
  const folder = mkdtempSync(join(tmpdir(), 'baton-bench-'));
  await report(folder).finally(() => rmSync(folder, { recursive: true, force: true }));
} else {
  console.log('Skipped: this needs Linux and mosquitto.');
}
