// Checks that the broker, or each camera of a mesh, can be reached and accepts this device's logins.
import { once } from 'node:events';
import { createServer } from 'node:net';
import { quoteSome } from '../files/errors.js';
import { InputError, messageOf } from '../protocol/input-error.js';
import type { Site } from '../protocol/site/site.js';
import { type Topology, topologyOf } from '../protocol/site/topology.js';
import { cameraPrefix, everyCameraFilter, publicTopic } from '../protocol/topics.js';
import { checkListener } from '../protocol/transport/embedded-broker.js';
import { type Endpoint, isLoopback, parseEndpoint } from '../protocol/transport/endpoint.js';
import { certifiedName, type Login } from '../protocol/transport/logins.js';
import { MeshAccess } from '../protocol/transport/mesh-access.js';
import { dial, type MqttConnection } from '../protocol/transport/mqtt.js';
import { meshAddress, type NetworkMode } from '../protocol/transport/network-mode.js';
import { SYNCHRONISE } from '../protocol/wall-clock.js';
import { UPDATE_RULES } from './agents.js';
import type { Logins } from './credentials.js';
import type { Notes } from './findings.js';
import { type Heard, StatusWatch } from './status-watch.js';

const CORRECT_IT = 'Correct the site file.';
const USE_BUNDLE = "If baton deploy set up the site, check a bundle's site.yaml instead.";
const MENDS: [cause: RegExp, mend: string][] = [
  [/refused the login/, `Make the credentials and the broker's users agree. ${USE_BUNDLE}`],
  [/this device's clock/, `If the clock is right, renew the certificate. If not: ${SYNCHRONISE}`],
  [
    /TLS|certificate/,
    `Use the authority that signed its certificate, and a host that it names. ${USE_BUNDLE}`,
  ],
  [/closed the connection|ECONNRESET/, `Check mqtt:// against mqtts://, and the certificate. ${USE_BUNDLE}`],
  [/does not resolve/, "Correct the host name, or this device's DNS."],
];
const NOT_THERE = 'Start it, or correct its address. Check any firewall between.';

/** One connection to try, as an agent or the viewer would make it. */
interface Probe {
  endpoint: Endpoint;
  login: Login;
  /** Whose login it is, in words. */
  who: string;
  /** What to subscribe to. Only statuses, since a reader of a peer's topic would be taken for a duplicate agent. */
  filters: string[];
  /** In a mesh, whose broker this is. */
  camera?: string;
  /** On a shared broker, the cameras that publish with this login. */
  publishers?: string[];
}

/** Tries each login that this device holds, and gives the statuses heard. It publishes nothing. */
export async function checkNetwork(
  site: Site,
  mode: NetworkMode | undefined,
  logins: Logins,
  notes: Notes,
): Promise<Map<string, Heard>> {
  const general = notes.on('broker');
  if (mode === 'none')
    general.skip('The site names no broker or mesh. baton run embeds one; separate devices need either.');
  const plan = mode === 'mesh' ? planMesh : planBroker;
  const planned = mode === 'mesh' || mode === 'broker';
  const probes = (planned && (await general.attempt(() => plan(site, logins, notes), CORRECT_IT))) || [];
  const watch = new StatusWatch();
  const connections = await Promise.all(
    probes.map((probe) => {
      const own = notes.on('broker', probe.camera);
      return own.attempt(() => tryProbe(site, probe, watch, own), CORRECT_IT);
    }),
  );
  if (connections.some(Boolean)) await watch.settle();
  await Promise.all(connections.map(async (connection) => connection?.close()));
  for (const [at, probe] of probes.entries()) {
    // A running agent finds out for itself, and its status says so.
    const unheard = probe.publishers?.filter((camera) => watch.heard.get(camera)?.atSeconds === undefined);
    if (connections[at])
      for (const camera of unheard ?? []) await checkPublishing(site, camera, probe, notes);
  }
  return new Map([...watch.heard].filter(([camera]) => Object.hasOwn(site.cameras, camera)));
}

function planBroker(site: Site, { cameras, viewer }: Logins): Probe[] {
  const endpoint = parseEndpoint(site.broker ?? '', 'broker');
  const camerasByLogin = new Map<string, string[]>();
  for (const [camera, login] of cameras) {
    const key = JSON.stringify(login);
    if (!camerasByLogin.has(key)) camerasByLogin.set(key, []);
    camerasByLogin.get(key)!.push(camera);
  }
  const probes = [...camerasByLogin.values()].map((names) => ({
    endpoint,
    login: cameras.get(names[0])!,
    who: quoteSome(names, 3),
    publishers: names,
    filters: names.map((camera) => publicTopic(site.name, camera, 'status')),
  }));
  const filters = [everyCameraFilter(site.name, 'status')];
  return viewer ? [...probes, { endpoint, login: viewer, who: 'the viewer', filters }] : probes;
}

async function planMesh(site: Site, { cameras, viewer }: Logins, notes: Notes): Promise<Probe[]> {
  const topology = topologyOf(site, 'online');
  const probes = new Map<string, Probe>();
  const plan = (camera: string, login: Login, who: string, mayRead: boolean): void => {
    const filters = mayRead ? [publicTopic(site.name, camera, 'status')] : [];
    if (!probes.has(camera))
      probes.set(camera, { endpoint: meshAddress(site, camera), login, who, filters, camera });
  };
  for (const [camera, login] of cameras) {
    const own = notes.on('broker', camera);
    await own.attempt(() => checkOwnBroker(site, camera, topology, login), CORRECT_IT);
    // With several cameras, this is unlikely to be the device of each.
    if (cameras.size === 1) await checkInterface(site, camera, own);
    plan(camera, login, 'its own login', true);
  }
  if (viewer) for (const camera of Object.keys(site.cameras)) plan(camera, viewer, 'the viewer', true);
  for (const [camera, login] of cameras)
    for (const other of topology.neighbours(camera)) plan(other, login, quoteSome([camera]), false);
  return [...probes.values()];
}

function listenHost(site: Site, camera: string): string {
  return site.cameras[camera].listen ?? meshAddress(site, camera).host;
}

function checkOwnBroker(site: Site, camera: string, topology: Topology, { tls }: Login): void {
  checkListener(listenHost(site, camera), new MeshAccess(site, camera, topology.neighbours(camera)));
  if (meshAddress(site, camera).secure && tls.cert === undefined)
    throw new InputError('An mqtts:// address needs a certificate and key. Run baton deploy to make them.');
}

/** Checks that the agent could listen on its host. It uses a spare port, so as not to take a starting agent's. */
async function checkInterface(site: Site, camera: string, notes: Notes): Promise<void> {
  const host = listenHost(site, camera);
  const server = createServer();
  try {
    await once(server.listen(0, host), 'listening');
  } catch {
    notes.warn(
      `${host} is not an address of this device, so the agent could not listen here.`,
      `Run doctor on the camera's own device, or set cameras.${camera}.listen.`,
    );
  }
  server.close();
}

async function checkPublishing(
  site: Site,
  camera: string,
  { endpoint, login }: Probe,
  notes: Notes,
): Promise<void> {
  const prefix = cameraPrefix(site.name, camera);
  const connection = dial(endpoint, { login, mayRefuse: true });
  const allowed = await connection.firstAttempt().then(
    () => connection.mayPublish(`${prefix}doctor`),
    () => undefined,
  );
  await connection.close();
  const own = notes.on('broker', camera);
  if (allowed === false)
    own.fail(`The broker's rules forbid publishing under ${prefix}, so no final is delivered.`, UPDATE_RULES);
  else if (allowed === undefined)
    own.skip(`The broker does not say whether it allows publishing under ${prefix}. The agent's log will.`);
}

/** Gives the connection if it was accepted. */
async function tryProbe(
  site: Site,
  { endpoint, login, who, filters, camera }: Probe,
  watch: StatusWatch,
  notes: Notes,
): Promise<MqttConnection | undefined> {
  let isReadingRefused = false;
  const connection = dial(endpoint, {
    login,
    certifiedName: camera && certifiedName(site, camera),
    notify: (_level, text) => void (isReadingRefused ||= text.startsWith('Reading ')),
  });
  try {
    await connection.firstAttempt();
  } catch (error) {
    await connection.close();
    const message = `${messageOf(error).replace(/; check .*/, '.')} Tried as ${who}.`;
    const mend = MENDS.find(([cause]) => cause.test(messageOf(error)))?.[1];
    // A camera's broker is there only while its agent runs.
    if (camera !== undefined && mend === undefined)
      notes.warn(message, 'Start its agent. If that is running, check the address and any firewall between.');
    else notes.fail(message, mend ?? NOT_THERE);
    return undefined;
  }
  await Promise.all(filters.map((filter) => connection.subscribe(filter, watch.receive)));
  const accepts = `${endpoint.url} accepts ${who}`;
  if (isReadingRefused)
    notes.fail(`${accepts}, but refuses to let it read the status.`, 'Use the access rules of baton deploy.');
  else if (!endpoint.secure && !isLoopback(endpoint.host))
    notes.warn(`${accepts}, but nothing on the way is encrypted.`, 'Use mqtts://. baton deploy sets it up.');
  else notes.ok(`${accepts}.`);
  return connection;
}
