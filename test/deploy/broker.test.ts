// The broker's bundle, installed under a scratch root and run by Mosquitto on loopback.
import { existsSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { connectAsync, type IClientOptions } from 'mqtt';
import { userInfo } from 'node:os';
import { expect, onTestFinished, test, type TestContext } from 'vitest';
import { startBaton, watchSite } from '../support/agents.js';
import { playCorridor } from '../support/corridor.js';
import { composeConfig, deployment } from '../support/deployment.js';
import { freePorts } from '../support/mosquitto.js';
import { needProgram } from '../support/needs.js';
import { eventually, mosquittoForTest, writeCertificates } from '../support/network.js';

const stream = { source: 'rtsp://127.0.0.1/a' };

async function setUp(context: TestContext) {
  const mosquitto = needProgram(context, 'mosquitto', 'mosquitto');
  const deployed = deployment();
  const [port] = await freePorts(1);
  const url = `mqtts://127.0.0.1:${port}`;
  return {
    ...deployed,
    url,
    /** As its unit would. Gives a way to stop it. */
    async installAndStart() {
      deployed.install('broker');
      const cwd = join(deployed.root, 'etc/baton/s_broker');
      const settings = join(deployed.folder, 'as-this-user.conf');
      writeFileSync(
        settings,
        `user ${userInfo().username}\n${readFileSync(join(cwd, 'mosquitto.conf'), 'utf8')}`,
      );
      const child = spawn(mosquitto, ['-c', settings], { cwd, stdio: ['ignore', 'ignore', 'pipe'] });
      const closed = once(child, 'close');
      const stop = async () => void (await (child.kill(), closed));
      onTestFinished(stop);
      let log = '';
      child.stderr.on('data', (chunk) => (log += chunk));
      await eventually(() => expect(log).toMatch(/version \S+ running/));
      return stop;
    },
    async connectAs(bundle: string, options: IClientOptions = {}) {
      const [ca, cert, key] = ['ca', 'certificate', 'key'].map((name) =>
        deployed.read(`${bundle}/${name}.pem`),
      );
      const client = await connectAsync(url, { ca, cert, key, reconnectPeriod: 0, ...options });
      const heard: string[] = [];
      client.on('message', (topic, payload) => heard.push(`${topic} ${payload}`)).on('error', () => {});
      onTestFinished(() => client.endAsync(true));
      return { client, heard };
    },
  };
}

test("a listener's session keeps the finals from before and after a restart", async (context) => {
  const { url, root, out, deploy, installAndStart, connectAs } = await setUp(context);
  await deploy({ broker: url, cameras: { a: stream } });
  const session = { clientId: 'listener', clean: false };
  const publish = async (text: string) =>
    (await connectAs('cameras/a')).client.publishAsync('baton/s/a/identity', text, { qos: 1 });
  const stop = await installAndStart();
  const { client } = await connectAs('viewer', session);
  await client.subscribeAsync('baton/s/+/identity', { qos: 1 });
  await client.endAsync();
  await publish('before');
  await stop();
  expect(existsSync(join(root, 'var/lib/baton/s_broker/mosquitto.db'))).toBe(true);

  await installAndStart();
  await publish('after');
  const { heard } = await connectAs('viewer', session);
  await eventually(() => expect(heard).toEqual(['baton/s/a/identity before', 'baton/s/a/identity after']));

  const { volumes } = composeConfig(context, out).services.s_broker;
  const writable = volumes.find(({ read_only }) => !read_only);
  expect([writable.target, statSync(writable.source).isDirectory()]).toEqual(['/bundle/state', true]);
});

test("a removed camera's retained topics go, and the others' stay", async (context) => {
  const { url, deploy, installAndStart, connectAs } = await setUp(context);
  await deploy({ broker: url, cameras: { gone: stream, kept: stream } });
  const stop = await installAndStart();
  for (const camera of ['gone', 'kept']) {
    const { client } = await connectAs(`cameras/${camera}`);
    for (const kind of ['status', 'learnt'])
      await client.publishAsync(`baton/s/${camera}/${kind}`, 'old', { qos: 1, retain: true });
  }
  await deploy({ broker: url, cameras: { kept: stream } });
  await stop();
  await installAndStart();
  const { client, heard } = await connectAs('viewer');
  await client.subscribeAsync('baton/#');
  await (await connectAs('cameras/kept')).client.publishAsync('baton/s/kept/identity', 'last');
  await eventually(() => expect(heard).toContain('baton/s/kept/identity last'));
  expect(heard.toSorted()).toEqual([
    'baton/s/kept/identity last',
    'baton/s/kept/learnt old',
    'baton/s/kept/status old',
  ]);
});

test("on a broker of the user's own, deploy names the topics to clear", async () => {
  const { deploy } = deployment();
  const camera = { ...stream, credentials: { password: 'secret' } };
  await deploy({ broker: 'mqtt://127.0.0.1', cameras: { '50%': camera, kept: camera } });
  const { warnings } = await deploy({ broker: 'mqtt://127.0.0.1', cameras: { kept: camera } });
  expect(warnings).toEqual([expect.stringContaining('baton/s/50%25/status and baton/s/50%25/learnt')]);
});

test.for(['mqtt', 'mqtts'])(
  "detections at %s:// come through the site's own broker",
  async (scheme, context) => {
    const { url, out, deploy, installAndStart, connectAs } = await setUp(context);
    const written = url.replace('mqtts', scheme);
    await deploy({
      broker: written,
      cameras: { west: { detections: `${written}/boxes/west` }, other: stream },
    });
    await installAndStart();
    const { events } = watchSite(join(out, 'viewer/site.yaml'));
    const other = await connectAs('cameras/other');
    await other.client.subscribeAsync('boxes/#');
    const [metricsPort] = await freePorts(1);
    startBaton(['agent', 'site.yaml', '--camera=west', `--metrics-port=${metricsPort}`], {
      cwd: join(out, 'cameras/west'),
    });
    const { client } = await connectAs('cameras/west');
    onTestFinished(
      playCorridor((camera, line) => camera === 'west' && client.publish('boxes/west', line, () => {})),
    );
    await eventually(() => expect(events).not.toEqual([]));
    expect(other.heard).toEqual([]);
    expect(await (await fetch(`http://127.0.0.1:${metricsPort}/metrics`)).text()).toMatch(
      /baton_stream_up.* 1/,
    );
  },
);

test("another broker of detections is trusted by the site's authority, and is not shown the camera's login", async (context) => {
  const { folder } = deployment();
  await writeCertificates(folder, ['other']);
  const files = [`certfile ${folder}/other.pem`, `keyfile ${folder}/other.key`];
  // It admits anyone with no login, and refuses any login.
  writeFileSync(join(folder, 'passwords'), '');
  const other = await mosquittoForTest(context, [
    ...files,
    'allow_anonymous true',
    `password_file ${folder}/passwords`,
  ]);
  const own = await mosquittoForTest(context, [...files, 'allow_anonymous true']);
  const west = { detections: `${other.url}/boxes`, credentials: { password: 'for-the-site' } };
  const path = join(folder, 'site.json');
  writeFileSync(
    path,
    JSON.stringify({ name: 's', broker: own.url, tls: { ca: 'ca.pem' }, cameras: { west } }),
  );
  const { events } = watchSite(path);
  startBaton(['agent', path, '--camera=west']);
  const client = await connectAsync(other.url, { ca: readFileSync(join(folder, 'ca.pem')) });
  onTestFinished(() => client.endAsync(true));
  onTestFinished(
    playCorridor((camera, line) => camera === 'west' && client.publish('boxes', line, () => {})),
  );
  await eventually(() => expect(events).not.toEqual([]));
});
