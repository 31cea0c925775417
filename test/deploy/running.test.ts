// The bundles at work, on loopback.
import { cpSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test, type TestContext } from 'vitest';
import { writeBundles } from '../../deploy/write-bundles.js';
import { createSite, loadSite } from '../../files/load-site.js';
import { connectCamera } from '../../protocol/transport/connect-camera.js';
import { parseEndpoint } from '../../protocol/transport/endpoint.js';
import { readLogin, viewerAccount } from '../../protocol/transport/logins.js';
import { dial } from '../../protocol/transport/mqtt.js';
import { startBaton, watchSite } from '../support/agents.js';
import { baton, scratchFolder } from '../support/baton.js';
import { CAMERAS, recordCorridor, writeSite } from '../support/corridor.js';
import { freePorts, runMosquitto } from '../support/mosquitto.js';
import { needProgram } from '../support/needs.js';
import { bytes, closedAfterTest, eventually, heardOn, noticeLog } from '../support/network.js';

async function startBroker(context: TestContext, out: string) {
  needProgram(context, 'mosquitto', 'mosquitto');
  const folder = join(out, 'broker');
  onTestFinished((await runMosquitto([readFileSync(join(folder, 'mosquitto.conf'), 'utf8')], folder)).stop);
}

async function connectAs(bundle: string, camera: string, neighbours: string[]) {
  const log = noticeLog();
  const site = loadSite(join(bundle, 'site.yaml'));
  const connection = closedAfterTest(await connectCamera(site, camera, { neighbours, ...log }));
  await connection.firstAttempt();
  return { connection, log };
}

test.for(['broker', 'mesh'])('agents started from their bundles link over TLS: %s', async (mode, context) => {
  const folder = scratchFolder();
  const urls = (await freePorts(3)).map((port) => `mqtt://127.0.0.1:${port}`);
  const recorded = recordCorridor(folder, 6);
  const meshed = Object.fromEntries(
    CAMERAS.map((camera, at) => [camera, { ...recorded[camera], address: urls[at] }]),
  );
  const sitePath = writeSite(
    folder,
    mode === 'mesh' ? { cameras: meshed } : { cameras: recorded, broker: urls[0] },
  );
  const out = join(folder, 'bundles');
  expect(await baton(['deploy', sitePath, '--out', out])).toMatchObject({ status: 0 });
  if (mode === 'broker') await startBroker(context, out);

  const { finals } = watchSite(join(out, 'viewer/site.yaml'));
  const agents = CAMERAS.map((camera) => {
    const bundle = join(out, 'cameras', camera);
    const unit = readFileSync(join(bundle, `baton-corridor-${camera}.service`), 'utf8');
    const args = /ExecStart=\/usr\/bin\/env baton (.*)/.exec(unit)![1].replace('/var/lib', folder).split(' ');
    return startBaton(args, { cwd: bundle });
  });
  expect(await Promise.all(agents.map(({ exited }) => exited))).toEqual([0, 0, 0]);
  await eventually(() => expect(new Set(finals().map(({ observation }) => observation)).size).toBe(18));
  const handovers = finals().filter(({ camera, previousCamera }) => (previousCamera ?? camera) !== camera);
  expect(new Set(handovers.map(({ observation }) => observation)).size).toBe(12);
});

test("under the broker's rules no camera speaks as another or reads its messages, and a revoked one is shut out", async (context) => {
  const [port] = await freePorts(1);
  const names = ['a', 'b', 'porte é'];
  const site = createSite({
    name: 's',
    broker: `mqtts://127.0.0.1:${port}`,
    cameras: Object.fromEntries(names.map((name) => [name, {}])),
    edges: [{ between: ['a', 'b'] }, { between: ['b', 'porte é'] }],
  });
  const [out, earlier] = [scratchFolder(), scratchFolder()];
  await writeBundles(site, out);
  cpSync(join(out, 'cameras/a'), earlier, { recursive: true });
  await writeBundles(site, out, { revoke: ['a'] });
  await startBroker(context, out);
  const [a, b, door] = await Promise.all(
    names.map(async (name) => (await connectAs(join(out, 'cameras', name), name, [])).connection),
  );
  const revoked = (await connectAs(earlier, 'a', [])).connection;
  const viewerSite = loadSite(join(out, 'viewer/site.yaml'));
  const endpoint = parseEndpoint(viewerSite.broker!, 'broker');
  const login = readLogin(viewerSite, viewerAccount(viewerSite));
  const viewer = closedAfterTest(dial(endpoint, { login }));
  await viewer.firstAttempt();
  const heard = await Promise.all([b, door, viewer, revoked].map((connection) => heardOn(connection, '#')));

  for (const topic of ['baton/s/a/peer/b', 'baton/s/a/identity']) {
    for (const other of [door, revoked])
      await expect(other.publish(topic, bytes('as a'), { confirm: true })).rejects.toThrow(/refused/);
    await viewer.publish(topic, bytes('as a'), { confirm: true });
    await a.publish(topic, bytes(topic), { confirm: true });
  }
  await b.publish('baton/s/b/peer/porte é', bytes('last'), { confirm: true });
  await eventually(() => expect(heard).toEqual([['baton/s/a/peer/b'], ['last'], ['baton/s/a/identity'], []]));
  const stranger = closedAfterTest(dial(endpoint, { login: { tls: { ca: login.tls.ca } } }));
  await expect(stranger.firstAttempt()).rejects.toThrow(/Cannot connect/);
});

test('in a mesh a revoked camera is neither admitted nor listened to, even at its own address', async () => {
  const urls = (await freePorts(2)).map((port) => `mqtts://127.0.0.1:${port}`);
  const site = createSite({
    name: 's',
    cameras: { a: { address: urls[0] }, b: { address: urls[1] } },
    edges: [{ between: ['a', 'b'] }],
  });
  const [out, earlier] = [scratchFolder(), scratchFolder()];
  await writeBundles(site, out);
  cpSync(join(out, 'cameras/a'), earlier, { recursive: true });
  await writeBundles(site, out, { revoke: ['a'] });
  const revoked = await connectAs(earlier, 'a', ['b']);
  const b = await connectAs(join(out, 'cameras/b'), 'b', ['a']);
  await eventually(() => expect(b.log.text()).toMatch(/Cannot connect to camera "a".*may have been revoked/));
  await eventually(() =>
    expect(revoked.log.text()).toMatch(/Cannot connect to camera "b".*refused the login/),
  );
});
