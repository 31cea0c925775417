// The trackers that a site file or `baton track` may name.
import { InputError } from '../../protocol/input-error.js';
import { createCluster } from './cluster/index.js';
import { createDefaultTracker } from './default/index.js';
import { createJpda, createJpda3 } from './jpda/index.js';
import { createSparse } from './sparse/index.js';
import type { Tracker, TrackerFactory, TrackerOptions, TrackSink } from './tracker.js';

const FACTORIES = new Map<string, TrackerFactory>([
  ['default', createDefaultTracker],
  ['jpda', createJpda],
  ['jpda3', createJpda3],
  ['sparse', createSparse],
  ['cluster', createCluster],
]);

export const TRACKER_NAMES: readonly string[] = [...FACTORIES.keys()];

export function createTracker(name: string, sink: TrackSink, options: TrackerOptions): Tracker {
  const create = FACTORIES.get(name);
  if (!create)
    throw new InputError(`There is no tracker "${name}". Use one of: ${TRACKER_NAMES.join(', ')}.`);
  return create(sink, options);
}
