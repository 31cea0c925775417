// Wraps RGB frames in the least Matroska that ffmpeg reads, since bare frames on a pipe cannot carry their times.
import type { Size } from '../frame.js';

const NANOSECONDS_PER_TICK = 1000;
/** A segment of unknown length. */
const OPEN_SEGMENT = Buffer.from('1853806701ffffffffffffff', 'hex');
/** Track 1, at its cluster's own time, a keyframe. */
const BLOCK_START = Buffer.from('81000080', 'hex');

function eightBytes(value: number): Buffer {
  const bytes = Buffer.alloc(8);
  bytes.writeBigUInt64BE(BigInt(Math.round(value)));
  return bytes;
}

/** An element whose last `laterBytes` are written separately. */
function element(id: string, parts: (Buffer | string | number)[], laterBytes = 0): Buffer {
  const body = Buffer.concat(
    parts.map((part) => (typeof part === 'number' ? eightBytes(part) : Buffer.from(part))),
  );
  const length = eightBytes(body.length + laterBytes).fill(1, 0, 1);
  return Buffer.concat([Buffer.from(id, 'hex'), length, body]);
}

export function streamHeader({ widthPx, heightPx }: Size, framesPerSecond: number): Buffer {
  const picture = [element('b0', [widthPx]), element('ba', [heightPx]), element('2eb524', ['RGB\x18'])];
  const [number, isVideo, codec] = [
    element('d7', [1]),
    element('83', [1]),
    element('86', ['V_UNCOMPRESSED']),
  ];
  const frameDuration = element('23e383', [1e9 / framesPerSecond]);
  const track = element('ae', [number, isVideo, codec, frameDuration, element('e0', picture)]);
  const documentType = element('1a45dfa3', [element('4282', ['matroska'])]);
  const information = element('1549a966', [element('2ad7b1', [NANOSECONDS_PER_TICK])]);
  return Buffer.concat([documentType, OPEN_SEGMENT, information, element('1654ae6b', [track])]);
}

/** Goes before a frame's pixels: a cluster, with its time and one block. */
export function frameHeader(seconds: number, pixelBytes: number): Buffer {
  const time = element('e7', [(1e9 * seconds) / NANOSECONDS_PER_TICK]);
  return element('1f43b675', [time, element('a3', [BLOCK_START], pixelBytes)], pixelBytes);
}
