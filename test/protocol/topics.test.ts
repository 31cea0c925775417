import fc from 'fast-check';
import { expect, test } from 'vitest';
import {
  cameraPrefix,
  filterCovers,
  listenerFilters,
  parseTopic,
  peerTopic,
  publicTopic,
  thumbnailTopic,
} from '../../protocol/topics.js';

test('ordinary names appear as they are', () => {
  expect(publicTopic('street', 'Entrée 2', 'status')).toBe('baton/street/Entrée 2/status');
  expect(peerTopic('street', 'west', 'east')).toBe('baton/street/west/peer/east');
});

test('no name alters the shape of a topic', () => {
  const name = fc.string({ unit: fc.constantFrom(...'a/+#%2F é\0\n$'), minLength: 1 });
  fc.assert(
    fc.property(name, name, name, (site, camera, other) => {
      expect(parseTopic(peerTopic(site, camera, other))).toEqual({ site, camera, kind: 'peer', to: other });
      expect(parseTopic(thumbnailTopic(site, camera, other))).toMatchObject({ observation: other });
      expect(peerTopic(site, camera, other)).not.toMatch(/[+#\0]/);
      expect(peerTopic(site, other, camera).startsWith(cameraPrefix(site, camera))).toBe(camera === other);
    }),
    { seed: 1 },
  );
});

test('foreign topics do not parse', () => {
  for (const topic of ['other/s/c/status', 'baton/s/c', 'baton/s/c/status/x', 'baton/s/%zz/status']) {
    expect(parseTopic(topic)).toBeUndefined();
  }
});

test("a listener's filters cover the public topics, and no peer message or wider filter", () => {
  const allowed = (topic: string) => listenerFilters('s').some((filter) => filterCovers(filter, topic));
  expect(['baton/s/a/status', 'baton/s/+/identity', 'baton/s/a/thumbnail/a-1'].filter(allowed)).toHaveLength(
    3,
  );
  expect(['baton/s/a/peer/b', 'baton/s/#', 'baton/s/a/+', 'baton/+/a/status', '#'].filter(allowed)).toEqual(
    [],
  );
});
