// `baton render`: one video of several cameras side by side, on one clock, with their tracks drawn.
import type { MotRow } from '../../files/mot.js';
import { sumOf } from '../../math/collections.js';
import type { Image, Size } from '../frame.js';
import { drawCaption } from '../video/draw.js';
import { Encoder } from '../video/encoder.js';
import { canLetter } from '../video/lettering.js';
import { openSource } from '../video/open-source.js';
import { newHealth, type Source, type SourceFrame, type SourceSettings } from '../video/source.js';
import { letterWithSystemFont } from '../video/system-lettering.js';
import type { VisionContext } from './detected-frames.js';
import { TrackPainter } from './track-painter.js';

const LARGEST: Size = { widthPx: 1920, heightPx: 1080 };
const MAX_FRAMES_PER_SECOND = 30;
/** A camera with no frame for this long goes dark. */
const DARK_AFTER_SECONDS = 2;
const LEAST_SYSTEM_CAPTION_PX = 24;

export interface CameraToRender {
  name: string;
  source: SourceSettings;
  /** A person has one id in every camera, which chooses their colour. */
  rows: readonly MotRow[];
}

export interface RenderOptions extends Omit<VisionContext, 'health'> {
  formatTime(seconds: number): string;
  progress(frames: number, totalFrames: number): void;
}

export interface Rendered extends Size {
  frames: number;
  framesPerSecond: number;
}

/** One camera's part of the video. */
class Tile {
  readonly health = newHealth();
  /** Undefined once the source has ended. */
  next: SourceFrame | undefined;
  shownSeconds = -Infinity;
  /** When its video begins, though the first picture may come later. */
  private readonly startSeconds: number;
  private readonly frames: Source;
  private readonly painter: TrackPainter;

  constructor({ source, rows }: CameraToRender, maxHeightPx: number, { signal, notice }: RenderOptions) {
    this.frames = openSource(source, { health: this.health, signal, notice, maxHeightPx });
    this.startSeconds = source.kind === 'file' || source.kind === 'series' ? source.startSeconds : Infinity;
    this.painter = new TrackPainter(rows, maxHeightPx);
  }

  /** Until this time it has nothing to show. It is past while a video pauses, since a pause is shown. */
  get idleUntilSeconds(): number {
    return this.next ? Math.min(this.startSeconds, this.next.timeSeconds) : Infinity;
  }

  async advance(): Promise<void> {
    const { value } = await this.frames.next();
    // A pause shows in the next frame's time.
    if (value && 'downAtSeconds' in value) return this.advance();
    this.next = value || undefined;
    if (this.next) this.health.frames++;
  }

  /** Gives `show` each picture that is due. */
  async playUntil(seconds: number, show: (image: Image) => void): Promise<void> {
    for (; this.next && this.next.timeSeconds <= seconds; await this.advance()) {
      show(this.painter.paint(this.next));
      this.shownSeconds = this.next.timeSeconds;
    }
  }

  async close(): Promise<void> {
    await this.frames.return();
  }
}

async function withTiles<Result>(tiles: Tile[], work: (tiles: Tile[]) => Promise<Result>): Promise<Result> {
  try {
    for (const tile of tiles) await tile.advance();
    return await work(tiles);
  } finally {
    await Promise.all(tiles.map((tile) => tile.close()));
  }
}

/** The grid whose cells are largest. No picture is enlarged. */
function gridFor(sizes: readonly Size[]): { columns: number; cell: Size } {
  const aspect = Math.max(...sizes.map(({ widthPx, heightPx }) => widthPx / heightPx));
  const tallestPx = Math.max(...sizes.map(({ heightPx }) => heightPx));
  const grids = sizes.map((_, at) => {
    const [columns, rows] = [at + 1, Math.ceil(sizes.length / (at + 1))];
    const heightPx = Math.min(tallestPx, LARGEST.heightPx / rows, LARGEST.widthPx / columns / aspect);
    return { columns, cells: columns * rows, heightPx: Math.max(1, Math.floor(heightPx)) };
  });
  const [{ columns, heightPx }] = grids.sort(
    (a, b) => b.heightPx - a.heightPx || a.cells - b.cells || b.columns - a.columns,
  );
  return { columns, cell: { widthPx: Math.ceil(heightPx * aspect), heightPx } };
}

function imageOf({ widthPx, heightPx }: Size): Image {
  return { widthPx, heightPx, rgb: new Uint8Array(3 * widthPx * heightPx) };
}

/** What does not fit is cut off. */
function paste(from: Image, to: Image, leftPx = 0, topPx = 0): void {
  const rowBytes = 3 * Math.min(from.widthPx, to.widthPx - leftPx);
  for (let y = 0; y < Math.min(from.heightPx, to.heightPx - topPx); y++) {
    const start = 3 * y * from.widthPx;
    to.rgb.set(from.rgb.subarray(start, start + rowBytes), 3 * ((topPx + y) * to.widthPx + leftPx));
  }
}

/** Writes nothing, and gives undefined, if it is interrupted. */
export async function renderSite(
  cameras: readonly CameraToRender[],
  path: string,
  options: RenderOptions,
): Promise<Rendered | undefined> {
  // The grid depends on the pictures' shapes, and the size at which they are decoded on the grid.
  const peeking = cameras.map(
    ({ name, source }) => new Tile({ name, source, rows: [] }, 64, { ...options, notice() {} }),
  );
  const firsts = await withTiles(peeking, async (tiles) => tiles.flatMap(({ next }) => next ?? []));
  if (options.signal.aborted) return undefined;
  const { columns, cell } = gridFor(firsts);
  const framesPerSecond = Math.min(
    MAX_FRAMES_PER_SECOND,
    Math.max(...firsts.map((frame) => frame.framesPerSecond)),
  );
  const size = {
    widthPx: columns * cell.widthPx,
    heightPx: Math.ceil(cameras.length / columns) * cell.heightPx,
  };
  const [whole, cells] = [imageOf(size), cameras.map(() => imageOf(cell))];
  // A name in another script may find no font, so the camera's place in the list goes before it.
  const captions = cameras.map(({ name }, at) => (canLetter(name) ? name : `${at + 1}: ${name}`));
  const captionPx = Math.max(LEAST_SYSTEM_CAPTION_PX, Math.round(cell.heightPx / 20));
  const lettered = captions.map((text) =>
    canLetter(text) ? undefined : letterWithSystemFont(text, captionPx),
  );
  const encoder = new Encoder(path, size, framesPerSecond);

  const play = async (tiles: Tile[]): Promise<number> => {
    const idleUntil = (): number => Math.min(...tiles.map((tile) => tile.idleUntilSeconds));
    let [frames, seconds, videoSeconds] = [0, -Infinity, 0];
    const isDark = (tile: Tile): boolean => !(seconds - tile.shownSeconds <= DARK_AFTER_SECONDS);
    for (; tiles.some(({ next }) => next) && !options.signal.aborted; frames++) {
      // The time between one camera's end and another's beginning is left out.
      if (tiles.every(isDark)) seconds = Math.max(seconds, idleUntil());
      const dueSeconds = seconds + 0.5 / framesPerSecond;
      for (const [at, tile] of tiles.entries()) {
        await tile.playUntil(dueSeconds, (image) => paste(image, cells[at]));
        if (isDark(tile)) cells[at].rgb.fill(0);
        if (lettered[at]) paste(lettered[at], cells[at]);
        else drawCaption(cells[at], captions[at], 'top');
        if (at === 0) drawCaption(cells[at], options.formatTime(dueSeconds), 'bottom');
        paste(cells[at], whole, (at % columns) * cell.widthPx, Math.floor(at / columns) * cell.heightPx);
      }
      await encoder.write(whole.rgb, videoSeconds);
      // One dark frame lasts for the whole of a pause.
      const nextSeconds = Math.min(...tiles.map(({ next }) => next?.timeSeconds ?? Infinity));
      const stepSeconds = tiles.every(isDark) && nextSeconds < Infinity ? nextSeconds - seconds : 0;
      seconds += Math.max(stepSeconds, 1 / framesPerSecond);
      videoSeconds += Math.max(stepSeconds, 1 / framesPerSecond);
      options.progress(
        sumOf(tiles, ({ health }) => health.frames),
        sumOf(tiles, ({ health }) => health.totalFrames ?? health.frames),
      );
    }
    return frames;
  };
  try {
    const frames = await withTiles(
      cameras.map((camera) => new Tile(camera, cell.heightPx, options)),
      play,
    );
    if (options.signal.aborted) return undefined;
    await encoder.finish();
    return { ...size, frames, framesPerSecond };
  } finally {
    await encoder.discard();
  }
}
