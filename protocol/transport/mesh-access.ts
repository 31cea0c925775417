// The access rules of a camera's own broker in a mesh.
import type { Aedes, Client } from 'aedes';
import { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import { InputError } from '../input-error.js';
import { expandVariables } from '../secrets.js';
import type { Site } from '../site/site.js';
import { filterCovers, listenerFilters, parseTopic, peerTopic, publicTopic } from '../topics.js';
import { ThrottledWarnings } from './throttled-warnings.js';
import type { Notify } from '../notify.js';
import type { BrokerAccess } from './embedded-broker.js';
import { type Account, cameraAccount, viewerAccount } from './logins.js';
import { hashPassword, passwordMatches } from './password-hash.js';

const MAX_SUBSCRIPTIONS = 64;

interface Reader {
  passwordHash?: string;
  filters: string[];
}

/**
 * Only the camera's agent publishes, from inside the process, so nobody can speak under another's name. A neighbour
 * reads the messages addressed to it, and the viewer reads the public topics.
 */
export class MeshAccess implements BrokerAccess {
  readonly needsLogin: boolean;
  /** With no authority of the site's own, a certificate from any public one would pass. */
  private readonly trustsCertificates: boolean;
  private readonly warnings: ThrottledWarnings;
  private readonly readers = new Map<string, Reader>();
  private readonly filtersByClient = new WeakMap<Client, string[]>();
  /** The last client to subscribe to each neighbour's messages. */
  private readonly newestByTopic = new Map<string, Client>();

  constructor(site: Site, camera: string, neighbours: readonly string[], notify?: Notify) {
    this.warnings = new ThrottledWarnings(notify);
    const accounts = neighbours.map((other) => cameraAccount(site, other));
    const everyone = [cameraAccount(site, camera), viewerAccount(site), ...accounts];
    this.needsLogin = everyone.some((account) => account.credentials);
    this.trustsCertificates = site.tls !== undefined;
    if (!this.needsLogin) return;
    accounts.forEach((account, at) =>
      this.admit(site, account, [peerTopic(site.name, camera, neighbours[at])]),
    );
    if (site.viewer) this.admit(site, viewerAccount(site), listenerFilters(site.name));
    // As on a shared broker, a camera's login may read its own status. `baton doctor` does.
    const own = cameraAccount(site, camera);
    if (own.credentials?.password ?? (this.trustsCertificates && own.credentials?.certificate))
      this.admit(site, own, [publicTopic(site.name, camera, 'status')]);
  }

  guard(broker: Aedes): void {
    broker.authenticate = (client, username, password, done) =>
      void this.filtersFor(client, username, password).then((filters) => {
        if (filters) this.filtersByClient.set(client, filters);
        else this.warnings.warn(`Refused a login from ${(client.conn as Socket).remoteAddress}.`);
        done(null, filters !== undefined);
      });
    broker.authorizePublish = (client, _packet, done) => {
      if (client && isOwnAgent(client)) return done(null);
      this.warnings.warn("Dropped a client that tried to publish on this camera's broker.");
      done(new Error('only the camera itself publishes here'));
    };
    broker.authorizeSubscribe = (client, subscription, done) => {
      const { topic } = subscription;
      const allowed = this.filtersByClient.get(client)?.some((filter) => filterCovers(filter, topic));
      if (!allowed || topicsOf(client).length >= MAX_SUBSCRIPTIONS) return done(null, null);
      if (parseTopic(topic)?.kind === 'peer' && !/[+#]/.test(topic)) this.newestByTopic.set(topic, client);
      done(null, subscription);
    };
    broker.on('ping', (_packet, client) => this.reportDuplicates(client));
    broker.on('clientDisconnect', (client) => {
      for (const [topic, newest] of this.newestByTopic)
        if (newest === client) this.newestByTopic.delete(topic);
    });
  }

  private admit(site: Site, { username, credentials, where }: Account, filters: string[]): void {
    const name = expandVariables(username, `${where}.username`);
    if (this.readers.has(name)) {
      throw new InputError(`${where}.username: "${name}" is taken. In a mesh each login needs its own.`);
    }
    let passwordHash = credentials?.passwordHash;
    const byCertificate =
      this.trustsCertificates &&
      (credentials?.certificate !== undefined || credentials?.password === undefined);
    if (passwordHash === undefined && !byCertificate) {
      if (credentials?.password === undefined) {
        throw new InputError(
          `${where}: in a mesh with logins, give a password, a passwordHash, or a certificate and tls.ca.`,
        );
      }
      const hint = `${where}.password (a passwordHash beside it would spare its neighbours this secret)`;
      passwordHash = hashPassword(expandVariables(credentials.password, hint));
    }
    this.readers.set(name, { passwordHash, filters });
  }

  private async filtersFor(
    client: Client,
    username: string | undefined,
    password: Readonly<Buffer> | undefined,
  ): Promise<string[] | undefined> {
    if (isOwnAgent(client) || !this.needsLogin) return ['#'];
    const { conn } = client;
    if (this.trustsCertificates && conn instanceof TLSSocket && conn.authorized) {
      const certified = this.readers.get(String(conn.getPeerCertificate().subject?.CN));
      if (certified) return certified.filters;
    }
    const reader = this.readers.get(username ?? '');
    if (!password || reader?.passwordHash === undefined) return undefined;
    return (await passwordMatches(password as Buffer, reader.passwordHash)) ? reader.filters : undefined;
  }

  /**
   * An older client that still pings, though a newer one reads the same topic, is a duplicate agent. The connection
   * that a restarted neighbour leaves behind does not ping.
   */
  private reportDuplicates(client: Client): void {
    for (const topic of topicsOf(client)) {
      const parsed = parseTopic(topic);
      if (parsed?.kind !== 'peer' || (this.newestByTopic.get(topic) ?? client) === client) continue;
      this.warnings.warn(`Duplicate camera: two agents are connected as "${parsed.to}". Stop one.`);
    }
  }
}

function isOwnAgent(client: Client): boolean {
  return !(client.conn instanceof Socket);
}

function topicsOf(client: Client): string[] {
  return Object.keys((client as Client & { subscriptions: object }).subscriptions);
}
