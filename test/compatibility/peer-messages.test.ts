import { connectAsync } from 'mqtt';
import { pack, unpack as decode } from 'msgpackr';
import { afterEach, expect, onTestFinished, test } from 'vitest';
import { join } from 'node:path';
import { scratchFolder } from '../support/baton.js';
import { startBroker } from './support/broker.js';
import { readJson, stopPrograms, thisBuild, until } from './support/build.js';
import { recorded, startAgent, writeSite } from './support/corridor.js';
import { releases, unpack } from './support/releases.js';

afterEach(stopPrograms);

const FROM_WEST = 'baton/corridor/west/peer/centre';
const TO_WEST = 'baton/corridor/centre/peer/west';

test.for(releases())(
  'an agent takes every peer message of $version, and answers in kind',
  async (release) => {
    const cwd = unpack(release, scratchFolder(), 'recordings', 'peer-messages');
    const [online, batch] = ['online.json', 'batch.json'].map((file) =>
      (readJson(cwd, file) as { topic: string; base64: string }[]).map(({ topic, base64 }) => ({
        topic,
        payload: Buffer.from(base64, 'base64'),
      })),
    );
    const broker = await startBroker();
    const client = await connectAsync(broker.url);
    onTestFinished(() => client.endAsync(true).finally(broker.close));
    writeSite(join(cwd, 'site.json'), recorded, { broker: broker.url, linking: { silenceSeconds: 300 } });
    startAgent(thisBuild(), 'site.json', 'centre', { cwd });
    const answers = () =>
      broker.messages.filter(({ topic }) => topic === TO_WEST).map(({ payload }) => decode(payload));
    await until('a greeting', () => answers().length > 0);

    // These name a session that is over, so they are only checked. The last is bad, to show that all have come.
    for (const { topic, payload } of [...batch, ...online])
      await client.publishAsync(topic, payload, { qos: 1 });
    await client.publishAsync(FROM_WEST, 'no message', { qos: 1 });
    const rejected = () => broker.heard('status').at(-1)?.peer?.messagesRejected;
    await until('a rejection', rejected);
    expect(rejected()).toBe(1);

    // West's observations again, in the session that is open. The agent should offer links from them. The messages are
    // taken apart by position on purpose, so that no code of this build reads the release's format for the test. On the
    // wire, `stay` is an observation and `label` is an identity.
    const fromWest = online.filter(({ topic }) => topic === FROM_WEST).map(({ payload }) => decode(payload));
    const observations = fromWest.flatMap(([, , , , , records]) =>
      records.filter(([kind]: string[]) => kind === 'stay'),
    );
    const [version, westEpoch] = fromWest.at(-1);
    const [, centreEpoch] = answers().at(-1);
    await client.publishAsync(
      FROM_WEST,
      pack([version, westEpoch, centreEpoch, 0, 0, observations, null, null]),
    );
    const offered = () =>
      answers()
        .filter(([spoken]) => spoken === version)
        .flatMap(([, , , , , records]) => records.filter(([kind]: string[]) => kind === 'links'))
        .flatMap(([, into, links]) => links.map(([, from]: string[]) => `${from}>${into}`));
    // Who walked east, by what centre claimed when the messages were recorded.
    const granted = fromWest
      .flatMap(([, , , , , records]) => records)
      .flatMap(([kind, from, , successor]) =>
        kind === 'label' && typeof successor === 'string' ? `${from}>${successor}` : [],
      );
    expect(new Set(granted).size).toBe(4);
    await until('links from those who walked east', () => {
      // The agent holds more back until what it has sent is acknowledged.
      const [, , , first, , records] = answers().at(-1);
      client.publish(
        FROM_WEST,
        pack([version, westEpoch, centreEpoch, observations.length, first + records.length, [], null, null]),
      );
      return granted.every((link) => offered().includes(link));
    });
  },
);
