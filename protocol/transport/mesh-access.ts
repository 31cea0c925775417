// The access rules of a camera's own broker in a mesh.
import type { Aedes, Client } from 'aedes';
import { Socket } from 'node:net';
import { TLSSocket } from 'node:tls';
import { InputError } from '../input-error.js';
import { expandVariables } from '../secrets.js';
import type { Site } from '../site/site.js';
import { askTopic, filterCovers, parseTopic, peerTopic, publicTopic, roleFilters, ROLES } from '../topics.js';
import { ThrottledWarnings } from './throttled-warnings.js';
import type { Notify } from '../notify.js';
import type { BrokerAccess } from './embedded-broker.js';
import { type Account, cameraAccount, roleAccount } from './logins.js';
import { hashPassword, passwordMatches } from './password-hash.js';

const MAX_SUBSCRIPTIONS = 64;

interface Rights {
  /** What it may read. */
  filters: string[];
  /** The topics that it may ask on. */
  asks?: string[];
}

interface Reader extends Rights {
  passwordHash?: string;
}

/**
 * Only the camera's agent publishes under its name, from inside the process. A neighbour reads the messages addressed
 * to it. The viewer and the operator read the public topics, and each asks and is answered on its own.
 */
export class MeshAccess implements BrokerAccess {
  readonly needsLogin: boolean;
  /** With no authority of the site's own, a certificate from any public one would pass. */
  private readonly trustsCertificates: boolean;
  private readonly warnings: ThrottledWarnings;
  private readonly readers = new Map<string, Reader>();
  private readonly rightsByClient = new WeakMap<Client, Rights>();
  private readonly allRights: Rights;
  /** The last client to subscribe to each neighbour's messages. */
  private readonly newestByTopic = new Map<string, Client>();

  constructor(site: Site, camera: string, neighbours: readonly string[], notify?: Notify) {
    this.warnings = new ThrottledWarnings(notify);
    const accounts = neighbours.map((other) => cameraAccount(site, other));
    const everyone = [
      cameraAccount(site, camera),
      ...ROLES.map((role) => roleAccount(site, role)),
      ...accounts,
    ];
    this.allRights = { filters: ['#'], asks: ROLES.map((role) => askTopic(site.name, role, camera)) };
    this.needsLogin = everyone.some((account) => account.credentials);
    this.trustsCertificates = site.tls !== undefined;
    if (!this.needsLogin) return;
    accounts.forEach((account, at) =>
      this.admit(site, account, { filters: [peerTopic(site.name, camera, neighbours[at])] }),
    );
    for (const role of ROLES.filter((each) => site[each])) {
      const rights = { filters: roleFilters(site.name, role), asks: [askTopic(site.name, role, camera)] };
      this.admit(site, roleAccount(site, role), rights);
    }
    // As on a shared broker, a camera's login may read its own status. `baton doctor` does.
    const own = cameraAccount(site, camera);
    if (own.credentials?.password ?? (this.trustsCertificates && own.credentials?.certificate))
      this.admit(site, own, { filters: [publicTopic(site.name, camera, 'status')] });
  }

  guard(broker: Aedes): void {
    broker.authenticate = (client, username, password, done) =>
      void this.rightsFor(client, username, password).then((rights) => {
        if (rights) this.rightsByClient.set(client, rights);
        else this.warnings.warn(`Refused a login from ${(client.conn as Socket).remoteAddress}.`);
        done(null, rights !== undefined);
      });
    broker.authorizePublish = (client, { topic, retain }, done) => {
      if (client && isOwnAgent(client)) return done(null);
      if (client && !retain && this.rightsByClient.get(client)?.asks?.includes(topic)) return done(null);
      this.warnings.warn("Dropped a client that tried to publish on this camera's broker.");
      done(new Error('only the camera itself publishes here'));
    };
    broker.authorizeSubscribe = (client, subscription, done) => {
      const { topic } = subscription;
      const allowed = this.rightsByClient.get(client)?.filters.some((filter) => filterCovers(filter, topic));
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

  private admit(site: Site, { username, credentials, where }: Account, rights: Rights): void {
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
    this.readers.set(name, { passwordHash, ...rights });
  }

  private async rightsFor(
    client: Client,
    username: string | undefined,
    password: Readonly<Buffer> | undefined,
  ): Promise<Rights | undefined> {
    if (isOwnAgent(client) || !this.needsLogin) return this.allRights;
    const { conn } = client;
    if (this.trustsCertificates && conn instanceof TLSSocket && conn.authorized) {
      const certified = this.readers.get(String(conn.getPeerCertificate().subject?.CN));
      if (certified) return certified;
    }
    const reader = this.readers.get(username ?? '');
    if (!password || reader?.passwordHash === undefined) return undefined;
    return (await passwordMatches(password as Buffer, reader.passwordHash)) ? reader : undefined;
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
