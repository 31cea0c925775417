// A corridor of three agents in this process, whose people the test sends through, one at a time.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished } from 'vitest';
import { type CameraSource, IDLE_FEED } from '../../agent/daemon/camera-source.js';
import { runDaemon } from '../../agent/daemon/run-daemon.js';
import type { FeedListener } from '../../agent/vision/camera-feed.js';
import { Random } from '../../math/random.js';
import type { IdentityEvent } from '../../protocol/identity-event.js';
import type { Site } from '../../protocol/site/site.js';
import { CAMERAS } from './corridor.js';
import { eventually } from './network.js';

export const LINKING = { horizonSeconds: 5, silenceSeconds: 3 };

export function descriptorOf(person: number, length = 64) {
  const random = new Random(person);
  return Float32Array.from({ length }, () => random.between(-1, 1));
}

export const bytesOf = (values: Float32Array) => Buffer.from(values.buffer);

/** The names of the files in a folder that hold any of these. */
export function filesHolding(folder: string, traces: (string | Buffer)[]) {
  return readdirSync(folder).filter((name) => {
    // Closing the lock's file here would release the lock.
    const content = name === 'lock' ? Buffer.alloc(0) : readFileSync(join(folder, name));
    return traces.some((trace) => content.includes(trace));
  });
}

export function scriptedSite(
  siteOf: (camera: string) => Site,
  stateOf: (camera: string) => string | undefined,
) {
  const feeds = new Map<string, FeedListener>();
  const stops = new Map<string, () => Promise<unknown>>();
  const finals = new Map<string, IdentityEvent>();
  const stop = async (camera: string) => {
    feeds.delete(camera);
    await stops.get(camera)!();
  };
  onTestFinished(async () => void (await Promise.all([...stops.keys()].map(stop))));
  return {
    finals,
    feeds,
    stop,
    async start(camera: string) {
      const source: CameraSource = {
        file: 'script',
        start(_resumption, listener) {
          feeds.set(camera, listener);
          let end!: () => void;
          return { ended: new Promise((resolve) => (end = resolve)), stop: async () => end() };
        },
      };
      const stopping = new AbortController();
      const running = runDaemon({
        ...{ site: siteOf(camera), camera, source, state: stateOf(camera), signal: stopping.signal },
        notify: () => {},
        listener: { identity: (event) => event.state === 'final' && finals.set(event.observation, event) },
      });
      stops.set(camera, () => (stopping.abort(), running));
      await Promise.race([running, eventually(() => expect(feeds.has(camera)).toBe(true))]);
    },
    /** Person 7 is west-107, centre-107 and east-107, from second 700. Resolves to their identities once final. */
    async walk(person: number) {
      const ids = CAMERAS.map((camera) => `${camera}-${100 + person}`);
      CAMERAS.forEach((camera, at) => {
        const enter = 100 * person + 3 * at;
        const appearance = { descriptor: 'test', values: descriptorOf(person) };
        feeds.get(camera)!.observation({ id: ids[at], camera, enter, leave: enter + 2, appearance }, false);
        feeds.get(camera)!.progress(100 * person + 90, { ...IDLE_FEED, stream: 'up' });
      });
      await eventually(() => expect(ids.filter((id) => !finals.has(id))).toEqual([]));
      return ids.map((id) => finals.get(id)!.identity);
    },
  };
}
