// Opens a camera's source with the reader for its kind.
import type { Source, SourceContext, SourceSettings } from './source.js';
import { readDetectionFile } from './detection-file.js';
import { readDetectionStream } from './detection-stream.js';
import { readFisheye } from './fisheye.js';
import { readLiveStream } from './live-stream.js';
import { hasOwnDetections, readSequence } from './mot-sequence.js';
import { withPauses } from './pauses.js';
import { readRecording } from './recording.js';
import { readSeries } from './series.js';

const READERS: Record<SourceSettings['kind'], (settings: SourceSettings, context: SourceContext) => Source> =
  {
    file: (settings, context) => withPauses(readRecording(settings, context), settings, context),
    series: (settings, context) => withPauses(readSeries(settings, context), settings, context),
    sequence: readSequence,
    stream: readLiveStream,
    'detection-file': readDetectionFile,
    'detection-stream': readDetectionStream,
  };

/** Nothing is opened until the first frame is asked for. */
export function openSource(settings: SourceSettings, context: SourceContext): Source {
  const read = (own: SourceContext): Source => READERS[settings.kind](settings, own);
  return settings.fisheye ? readFisheye(read, context) : read(context);
}

export function needsDetector(settings: SourceSettings): boolean {
  return settings.kind === 'sequence' ? !hasOwnDetections(settings) : !settings.kind.startsWith('detection');
}
