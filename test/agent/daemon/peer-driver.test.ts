import { expect, onTestFinished, test } from 'vitest';
import { type DriverOptions, PeerDriver } from '../../../agent/daemon/peer-driver.js';
import { RateLimit } from '../../../agent/daemon/rate-limit.js';
import { MemoryBroker } from '../../../protocol/transport/memory.js';
import { bytes, eventually, heardOn, noticeLog } from '../../support/network.js';

/** Camera a, whose peer records its calls and answers each batch of messages with one to b. */
async function drive(options: Partial<DriverOptions> = {}) {
  const calls: string[] = [];
  const peer = {
    finished: false,
    dueSeconds: Infinity,
    tick: () => void calls.push('tick'),
    receive: (from: string, payload: Uint8Array) => void calls.push(`${from}:${payload}`),
    drain: () => (
      calls.push('drain'),
      { store: [], events: [], notices: [], messages: [{ to: 'b', payload: bytes('answer') }] }
    ),
  };
  const broker = new MemoryBroker();
  const driver = new PeerDriver(peer, broker.connect(), {
    site: 's',
    camera: 'a',
    neighbours: ['b', 'c'],
    ...options,
  });
  onTestFinished(() => driver.stop());
  await driver.listen();
  const other = broker.connect();
  const send = (from: string, text: string) => void other.publish(`baton/s/${from}/peer/a`, bytes(text));
  return { calls, driver, send, other, answers: await heardOn(other, 'baton/s/a/peer/b') };
}

test('a peer hears only its neighbours, and what arrives together shares one tick and one drain', async () => {
  const { calls, send, other, answers } = await drive();
  send('b', '1');
  send('far', '2');
  void other.publish('baton/s/b/peer/c', bytes('3'));
  void other.publish('baton/other-site/b/peer/a', bytes('4'));
  send('c', '5');
  await eventually(() => expect(answers).toEqual(['answer']));
  expect(calls).toEqual(['tick', 'b:1', 'c:5', 'drain']);
});

test('nothing is sent if the output could not be stored', async () => {
  const onOutput = () => {
    throw new Error('disk full');
  };
  const { driver, send, other, answers } = await drive({ onOutput });
  send('b', '1');
  await expect(driver.finished).rejects.toThrow('disk full');
  await other.publish('baton/s/a/peer/b', bytes('marker'));
  await eventually(() => expect(answers).toEqual(['marker']));
});

test('a neighbour over its rate is cut down and reported once, and the others are still heard', async () => {
  const log = noticeLog();
  const { calls, driver, send } = await drive({
    ...log,
    rate: { messagesPerSecond: 1, bytesPerSecond: 1000 },
  });
  for (let at = 0; at < 100; at++) send('b', String(at));
  send('c', 'polite');
  await eventually(() => expect(calls).toEqual(['tick', 'b:0', 'c:polite', 'drain']));
  expect(driver.messagesOverRate).toBe(99);
  expect(log.text()).toBe('warn: Rejected messages from "b": they exceed the rate limit.');
});

test('the rate limit counts bytes too, and refills with time up to one second of allowance', () => {
  const limit = new RateLimit({ messagesPerSecond: 100, bytesPerSecond: 1000 });
  const attempts = [
    [600, 0],
    [600, 0],
    [600, 0.25],
    [1000, 60],
    [1, 60],
  ];
  expect(attempts.map(([size, seconds]) => limit.admits(size, seconds))).toEqual([
    true,
    false,
    true,
    true,
    false,
  ]);
});
