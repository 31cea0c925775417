// Real `baton agent` processes against brokers that do not take what they are sent.
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { type AddressInfo, createServer } from 'node:net';
import { join } from 'node:path';
import { Aedes } from 'aedes';
import Database from 'libsql';
import { connectAsync } from 'mqtt';
import { expect, onTestFinished, test } from 'vitest';
import { createAuthority, issueCertificate } from '../../../deploy/certificates.js';
import { hashPassword } from '../../../protocol/transport/password-hash.js';
import { expectGuarantees, startAgent, storedRows, watchSite } from '../../support/agents.js';
import { baton, scratchFolder } from '../../support/baton.js';
import { recordCorridor, writeSite } from '../../support/corridor.js';
import { runDoctor } from '../../support/doctor.js';
import { fakeClock } from '../../support/fake-clock.js';
import { fileOf } from '../../support/files.js';
import { runMosquitto, freePorts } from '../../support/mosquitto.js';
import { needProgram } from '../../support/needs.js';
import { eventually, mosquittoForTest } from '../../support/network.js';

const PEOPLE = 20;
const credentials = { password: 'a-password' };

function oneCamera(broker: string, settings = {}) {
  const folder = scratchFolder();
  const west = { ...recordCorridor(folder, PEOPLE).west, credentials };
  return writeSite(folder, { broker, cameras: { west }, edges: [], viewer: credentials, ...settings });
}

function withStore<T>(sitePath: string, use: (database: Database.Database) => T) {
  const database = new Database(join(sitePath, '../state-west/baton.db'), { timeout: 5000 });
  const result = use(database);
  database.close();
  return result;
}

const outboxSize = (sitePath: string) =>
  withStore(sitePath, (database) => database.prepare('SELECT * FROM outbox').all().length);

test.for([
  ['does not know the camera', '', /fail broker west: The broker's rules forbid publishing/],
  [
    'lets it publish only its status',
    'user west\ntopic readwrite baton/corridor/west/status',
    /fail agent west: The broker refuses its finals, with 20 finals waiting/,
  ],
] as const)(
  'finals wait while Mosquitto %s, and all arrive once it is mended',
  async ([, rules, finding], context) => {
    const viewerRules = 'user baton-viewer\ntopic read baton/#\n';
    const rulesFile = fileOf('rules', `${viewerRules}${rules}\n`);
    const users = ['west', 'baton-viewer'].map((name) => `${name}:${hashPassword(credentials.password)}\n`);
    const broker = await mosquittoForTest(context, [
      `password_file ${fileOf('users', users.join(''))}`,
      `acl_file ${rulesFile}`,
    ]);
    const sitePath = oneCamera(broker.url);
    const { events } = watchSite(sitePath);
    const agent = startAgent(sitePath, 'west');
    await eventually(() =>
      expect(agent.output.stderr).toMatch(/identity was refused.*Finals stay in the outbox/),
    );
    await eventually(() => expect(outboxSize(sitePath)).toBe(PEOPLE));
    expect((await runDoctor([sitePath])).lines).toMatch(finding);
    expect([events, outboxSize(sitePath), agent.child.exitCode]).toEqual([[], PEOPLE, null]);

    // The rules that the first release's bundles carry: a camera cannot read its own finals.
    const mended = 'user west\ntopic write baton/corridor/west/#\ntopic read baton/corridor/west/status\n';
    writeFileSync(rulesFile, viewerRules + mended);
    await broker.kill();
    await broker.start();
    expect(await agent.exited).toBe(0);
    await eventually(() => expect(expectGuarantees(events, sitePath, ['west']).observations).toBe(PEOPLE));
    expect(outboxSize(sitePath)).toBe(0);
    expect((await runDoctor([sitePath])).lines).not.toMatch(/^fail/m);
  },
);

test('finals wait while an MQTT 3.1.1 broker acknowledges them and drops them', async () => {
  let drops = true;
  const aedes = await Aedes.createBroker({
    authorizePublish(_client, packet, done) {
      if (drops) Object.assign(packet, { topic: 'nowhere', retain: false });
      done(null);
    },
  });
  const server = createServer(aedes.handle).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void (server.close(), aedes.close()));
  const sitePath = oneCamera(`mqtt://127.0.0.1:${(server.address() as AddressInfo).port}`, {
    metrics: { port: 0 },
  });
  const { events } = watchSite(sitePath);
  const agent = startAgent(sitePath, 'west');
  await eventually(() => expect(agent.output.stderr).toMatch(/does not pass on.*Finals stay in the outbox/));
  const metrics = await (await fetch(/http:[^"]+/.exec(agent.output.stderr)![0])).text();
  expect(metrics).toMatch(/^baton_delivery_in_doubt\S+ 1$/m);
  expect(metrics).toMatch(/^baton_finals_undelivered\S+ 20$/m);
  drops = false;
  expect(await agent.exited).toBe(0);
  await eventually(() => expect(expectGuarantees(events, sitePath, ['west']).observations).toBe(PEOPLE));
});

test('a backlog of 2,000 reaches a listener through a Mosquitto with its default queue', async (context) => {
  needProgram(context, 'mosquitto', 'mosquitto');
  const [port] = await freePorts(1);
  onTestFinished((await runMosquitto([`listener ${port} 127.0.0.1`, 'allow_anonymous true'])).stop);
  const url = `mqtt://127.0.0.1:${port}`;
  const sitePath = oneCamera(url);
  expect(await startAgent(sitePath, 'west').exited).toBe(0);
  withStore(sitePath, (database) =>
    database.exec(`WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n WHERE i < 2000)
      INSERT INTO outbox (leave, json) SELECT 1, json_object('observation', 'backlog-' || i) FROM n`),
  );
  const listener = await connectAsync(url);
  onTestFinished(() => listener.endAsync(true));
  const heard = new Set<string>();
  listener.on('message', (_topic, payload) => heard.add(JSON.parse(String(payload)).observation));
  await listener.subscribeAsync('baton/corridor/west/identity', { qos: 1 });
  expect(await startAgent(sitePath, 'west').exited).toBe(0);
  await eventually(() => expect(heard.size).toBe(2000), 20_000);
});

test('in 1970 a failed TLS handshake is blamed on the clock, and what was seen gets the right time once it is set', async (context) => {
  const clock = fakeClock(context, 100 - Math.round(Date.now() / 1000));
  const authority = await createAuthority('site');
  const { certificate, key } = await issueCertificate(authority, { name: 'broker', hosts: ['127.0.0.1'] });
  const broker = await mosquittoForTest(context, [
    `certfile ${fileOf('broker.pem', certificate)}`,
    `keyfile ${fileOf('broker.key', key)}`,
    'allow_anonymous true',
  ]);
  const folder = scratchFolder();
  recordCorridor(folder, 3);
  const sitePath = writeSite(folder, {
    ...{ broker: broker.url, cameras: { west: { detections: '-' } }, edges: [] },
    tls: { ca: fileOf('ca.pem', authority.certificate) },
  });
  const { finals } = watchSite(sitePath);
  const agent = startAgent(sitePath, 'west', clock.env);
  await eventually(() =>
    expect(agent.output.stderr).toMatch(/not valid yet by this device's clock, which says 1970/),
  );
  const seenSeconds = Date.now() / 1000;
  agent.child.stdin.end(readFileSync(join(folder, 'west.jsonl')));
  await eventually(() => expect(storedRows(sitePath, 'west').filter(({ final }) => final)).toHaveLength(3));
  const doctor = await baton(['doctor', sitePath], { env: clock.env });
  expect(doctor.stdout).toMatch(/not valid yet by this device's clock/);
  clock.set(0);
  expect(await agent.exited).toBe(0);
  await eventually(() => expect(new Set(finals().map(({ observation }) => observation)).size).toBe(3));
  for (const { enter } of finals()) expect(Math.abs(enter - seenSeconds)).toBeLessThan(60);
});
