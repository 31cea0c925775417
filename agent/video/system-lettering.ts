// Letters a name in a script that our own font lacks, with a font of the machine's.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Image } from '../frame.js';
import { ffmpegEnvironment, findFfmpeg } from './find-ffmpeg.js';

const PAPER_LEVEL = 235;

/** Dark on light, and as wide as the text. Undefined if this ffmpeg cannot draw text, or finds no font. */
export function letterWithSystemFont(text: string, heightPx: number): Image | undefined {
  const characters = [...text];
  const widthPx = heightPx * (characters.length + 1);
  const marginPx = Math.ceil(heightPx / 6);
  // The filter is given only the numbers of the characters, to choose a font by. The text is in a file, and is not expanded.
  const charset = characters.map((character) => character.codePointAt(0)!.toString(16)).join(' ');
  const filters =
    `color=0x${PAPER_LEVEL.toString(16).repeat(3)}:s=${2 * widthPx}x${2 * heightPx},format=rgb24,crop=${widthPx}:${heightPx},` +
    `drawtext=fontfile='sans\\:charset=${charset}':textfile=name.txt:expansion=none:` +
    `fontsize=${heightPx - 2 * marginPx}:x=${marginPx}:y=(h-th)/2`;
  const cwd = mkdtempSync(join(tmpdir(), 'baton-caption-'));
  try {
    writeFileSync(join(cwd, 'name.txt'), text);
    const words = ['-v', 'error', '-f', 'lavfi', '-i', filters, '-frames:v', '1', '-f', 'rawvideo', '-'];
    const { stdout } = spawnSync(findFfmpeg().path, words, {
      cwd,
      env: ffmpegEnvironment(),
      timeout: 60_000,
    });
    return stdout?.length === 3 * widthPx * heightPx
      ? trimmed({ widthPx, heightPx, rgb: stdout }, marginPx)
      : undefined;
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}

function trimmed({ widthPx, heightPx, rgb }: Image, marginPx: number): Image | undefined {
  let lastInkPx = -1;
  for (let pixel = 0; pixel < widthPx * heightPx; pixel++)
    if (rgb[3 * pixel] < PAPER_LEVEL / 2) lastInkPx = Math.max(lastInkPx, pixel % widthPx);
  if (lastInkPx < 0) return undefined;
  const keptPx = Math.min(widthPx, lastInkPx + 1 + marginPx);
  const rows = Array.from({ length: heightPx }, (_, y) =>
    rgb.subarray(3 * y * widthPx, 3 * (y * widthPx + keptPx)),
  );
  return { widthPx: keptPx, heightPx, rgb: Buffer.concat(rows) };
}
