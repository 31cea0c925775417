// Opens a camera's source with the reader for its kind.
import type { Source, SourceContext, SourceSettings } from './source.js';
import { readDetectionFile } from './detection-file.js';
import { readDetectionStream } from './detection-stream.js';
import { readLiveStream } from './live-stream.js';
import { hasOwnDetections, readSequence } from './mot-sequence.js';
import { readRecording } from './recording.js';

const READERS: Record<SourceSettings['kind'], (settings: SourceSettings, context: SourceContext) => Source> =
  {
    file: readRecording,
    sequence: readSequence,
    stream: readLiveStream,
    'detection-file': readDetectionFile,
    'detection-stream': readDetectionStream,
  };

/** Nothing is opened until the first frame is asked for. */
export function openSource(settings: SourceSettings, context: SourceContext): Source {
  return READERS[settings.kind](settings, context);
}

export function needsDetector(settings: SourceSettings): boolean {
  return settings.kind === 'sequence' ? !hasOwnDetections(settings) : !settings.kind.startsWith('detection');
}
