import type { TrackerFactory } from '../tracker.js';
import { DefaultTracker } from './default-tracker.js';

export const createDefaultTracker: TrackerFactory = (sink, options) => new DefaultTracker(sink, options);
