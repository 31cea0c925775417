import { writeFileSync } from 'node:fs';
import { connect, type Socket } from 'node:net';
import { join } from 'node:path';
import fc from 'fast-check';
import { connectAsync } from 'mqtt';
import { expect, test } from 'vitest';
import { MAX_PAYLOAD_BYTES } from '../../../protocol/topics.js';
import { startEmbeddedBroker } from '../../../protocol/transport/embedded-broker.js';
import { parseEndpoint } from '../../../protocol/transport/endpoint.js';
import { dial, MqttConnection } from '../../../protocol/transport/mqtt.js';
import { PacketSizeGuard } from '../../../protocol/transport/packet-size.js';
import { hashPassword } from '../../../protocol/transport/password-hash.js';
import { scratchFolder } from '../../support/baton.js';
import {
  bytes,
  closedAfterTest,
  eventually,
  heardOn,
  mosquittoForTest,
  noticeLog,
} from '../../support/network.js';

const endpoint = (url: string) => parseEndpoint(url, 'broker');

test('subscriptions survive a restart of the broker, and nothing stale is sent after it', async (context) => {
  const broker = await mosquittoForTest(context);
  const log = noticeLog();
  const client = closedAfterTest(dial(endpoint(broker.url), log));
  const heard = await heardOn(client, 't');
  await client.firstAttempt();
  const killed = broker.kill();
  await expect(client.publish('t', bytes('stale'), { confirm: true })).rejects.toThrow();
  await killed;
  await broker.start();
  await new Promise<void>((resolve) => client.onConnect(resolve));
  await client.publish('t', bytes('fresh'), { confirm: true });
  await eventually(() => expect(heard).toEqual(['fresh']));
  expect(log.text()).toMatch(/Lost the broker at mqtt:\/\/127.0.0.1:\d+.*Retrying/);
});

test('a refused login is explained without its password, and tried again', async (context) => {
  const file = join(scratchFolder(), 'passwords');
  writeFileSync(file, `west:${hashPassword('another')}\n`);
  const broker = await mosquittoForTest(context, [`password_file ${file}`]);
  const log = noticeLog();
  const client = closedAfterTest(dial(endpoint(broker.url.replace('//', '//west:open%2Fsesame@')), log));
  await expect(client.firstAttempt()).rejects.toThrow(/refused the login/);
  await broker.kill();
  writeFileSync(file, `west:${hashPassword('open/sesame')}\n`);
  await broker.start();
  await eventually(() => expect(client.connected).toBe(true));
  expect(log.text()).not.toContain('sesame');
});

test.for(['aedes', 'mosquitto'])(
  '%s publishes the last will after a break, not a goodbye',
  async (name, context) => {
    const { url } =
      name === 'aedes' ? closedAfterTest(await startEmbeddedBroker()) : await mosquittoForTest(context);
    const { host, port } = endpoint(url);
    const listener = closedAfterTest(dial(endpoint(url)));
    await listener.firstAttempt();
    const heard = await heardOn(listener, 'will');
    const polite = dial(endpoint(url), { will: { topic: 'will', payload: bytes('polite') } });
    await polite.firstAttempt();
    await polite.close();
    let socket!: Socket;
    const will = { topic: 'will', payload: bytes('broken') };
    await closedAfterTest(
      new MqttConnection({ label: url, will, openStream: () => (socket = connect(port, host)) }),
    ).firstAttempt();
    socket.destroy();
    await eventually(() => expect(heard).toEqual(['broken']));
  },
);

test('an oversized message is a logged rejection', async (context) => {
  const log = noticeLog();
  const mosquitto = await mosquittoForTest(context);
  const client = closedAfterTest(dial(endpoint(mosquitto.url), log));
  await client.firstAttempt();
  const heard = await heardOn(client, 't');
  const embedded = closedAfterTest(await startEmbeddedBroker(log));
  for (const { url } of [mosquitto, embedded]) {
    const sender = await connectAsync(url, { reconnectPeriod: 0 });
    closedAfterTest({ close: () => sender.on('error', () => {}).end(true) });
    sender.on('error', () => {}).publish('t', Buffer.alloc(2 * MAX_PAYLOAD_BYTES));
  }
  await eventually(() => expect(log.text()).toMatch(/Rejected a message on t/));
  await eventually(() => expect(log.text()).toMatch(/Dropped 127.0.0.1: it sent a packet over/));
  expect(heard).toEqual([]);
});

test('the size guard follows packets however the stream is cut', () => {
  const packet = (size: number) => [
    0x30,
    ...(size < 128 ? [size] : [0x80 | (size % 128), size >> 7]),
    ...Array(size).fill(255),
  ];
  fc.assert(
    fc.property(fc.array(fc.nat(320)), fc.integer({ min: 1, max: 200 }), (sizes, step) => {
      const stream = Uint8Array.from(sizes.flatMap(packet));
      const guard = new PacketSizeGuard(300);
      let accepted = true;
      for (let at = 0; at < stream.length && accepted; at += step)
        accepted = guard.accepts(stream.subarray(at, at + step));
      expect(accepted).toBe(sizes.every((size) => size <= 300));
    }),
    { seed: 1 },
  );
});

test('a malformed address is refused without quoting it', () => {
  for (const text of ['http://host', 'mqtt://', 'mqtt://host:99999']) {
    expect(() => endpoint(text)).toThrow(/^broker: .*write it as mqtt:\/\/\S*HOST:PORT\D*$/i);
  }
  expect(endpoint('mqtts://[::1]')).toMatchObject({ host: '::1', port: 8883, secure: true });
});
