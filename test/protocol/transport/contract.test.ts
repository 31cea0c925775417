import { describe, expect, test, type TestContext } from 'vitest';
import { createSite } from '../../../files/load-site.js';
import { MAX_PAYLOAD_BYTES } from '../../../protocol/topics.js';
import type { Connection } from '../../../protocol/transport/connection.js';
import { startEmbeddedBroker } from '../../../protocol/transport/embedded-broker.js';
import { parseEndpoint } from '../../../protocol/transport/endpoint.js';
import { MemoryBroker } from '../../../protocol/transport/memory.js';
import { joinMesh } from '../../../protocol/transport/mesh.js';
import { dial } from '../../../protocol/transport/mqtt.js';
import { freePorts } from '../../support/mosquitto.js';
import { bytes, closedAfterTest, eventually, heardOn, mosquittoForTest } from '../../support/network.js';

const twoClients = (url: string) => [dial(parseEndpoint(url, 'broker')), dial(parseEndpoint(url, 'broker'))];

const carriers: Record<string, (context: TestContext) => Promise<Connection[]>> = {
  async memory() {
    const broker = new MemoryBroker();
    return [broker.connect(), broker.connect()];
  },
  aedes: async () => twoClients(closedAfterTest(await startEmbeddedBroker()).url),
  mosquitto: async (context) => twoClients((await mosquittoForTest(context)).url),
  async mesh() {
    const [a, b] = (await freePorts(2)).map((port) => ({ address: `mqtt://127.0.0.1:${port}` }));
    const site = createSite({ name: 's', cameras: { a, b } });
    return Promise.all([joinMesh(site, 'a', ['b']), joinMesh(site, 'b', ['a'])]);
  },
};

describe.for(Object.keys(carriers))('%s', (name) => {
  /** Cameras a and b, each of which has heard the other. */
  async function pair(context: TestContext) {
    const [a, b] = (await carriers[name](context)).map(closedAfterTest);
    await Promise.all([a.firstAttempt(), b.firstAttempt()]);
    await a.publish('baton/s/a/hello', bytes('a'), { retain: true, confirm: true });
    await b.publish('baton/s/b/hello', bytes('b'), { retain: true, confirm: true });
    const greetings = [await heardOn(a, 'baton/s/b/hello'), await heardOn(b, 'baton/s/a/hello')];
    await eventually(() => expect(greetings).toEqual([['b'], ['a']]));
    return [a, b];
  }

  test('delivers in order, to matching filters only', async (context) => {
    const [a, b] = await pair(context);
    const exact = await heardOn(b, 'baton/s/a/peer/b');
    const wild = await heardOn(b, 'baton/s/+/identity');
    const sent = Array.from({ length: 200 }, (_, at) => String(at));
    await a.publish('baton/s/a/peer/c', bytes('for another'));
    for (const text of sent) void a.publish('baton/s/a/peer/b', bytes(text));
    await a.publish('baton/s/a/identity', bytes('event'));
    await eventually(() => expect([exact, wild]).toEqual([sent, ['event']]));
  });

  test('loses no confirmed message among unconfirmed ones', async (context) => {
    const [a, b] = await pair(context);
    const heard = await heardOn(b, 'baton/s/a/identity');
    const sent = Array.from({ length: 200 }, (_, at) => String(at));
    await Promise.all(
      sent.map((text, at) => a.publish('baton/s/a/identity', bytes(text), { confirm: at % 2 === 0 })),
    );
    await eventually(() => expect(heard.toSorted()).toEqual(sent.toSorted()), 20_000);
  });

  test('gives a late subscriber the last retained message, marked as such', async (context) => {
    const [a, b] = await pair(context);
    const echo = await heardOn(a, 'baton/s/a/status');
    await a.publish('baton/s/a/status', bytes('old'), { retain: true, confirm: true });
    await a.publish('baton/s/a/status', bytes('kept'), { retain: true, confirm: true });
    await eventually(() => expect(echo).toContain('kept'));
    const heard: [string, boolean][] = [];
    await b.subscribe('baton/s/a/status', (_topic, payload, retained) =>
      heard.push([String(payload), retained]),
    );
    await eventually(() => expect(heard).toHaveLength(1));
    await a.publish('baton/s/a/status', bytes('new'), { retain: true });
    await eventually(() =>
      expect(heard).toEqual([
        ['kept', true],
        ['new', false],
      ]),
    );
  });

  test('carries any bytes up to the limit, and refuses more', async (context) => {
    const [a, b] = await pair(context);
    const heard: Uint8Array[] = [];
    await b.subscribe('baton/s/a/peer/b', (_topic, payload) => heard.push(payload));
    const whole = new Uint8Array(MAX_PAYLOAD_BYTES + 1).map((_, at) => at * 7);
    await expect(a.publish('baton/s/a/peer/b', whole)).rejects.toThrow(/limit/);
    await a.publish('baton/s/a/peer/b', whole.subarray(1));
    await eventually(() => expect(heard).toHaveLength(1));
    expect(Buffer.compare(heard[0], whole.subarray(1))).toBe(0);
  });

  test('once closed, confirms nothing', async (context) => {
    const [a] = await pair(context);
    await a.close();
    expect(a.connected).toBe(false);
    await expect(a.publish('baton/s/a/identity', bytes('late'), { confirm: true })).rejects.toThrow();
    await expect(a.publish('baton/s/a/identity', bytes('late'))).resolves.toBeUndefined();
  });
});
