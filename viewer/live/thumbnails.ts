// Holds the thumbnails that cameras publish, for the live page.

/** An agent's thumbnails are about 4 kB. */
const MAX_PICTURE_BYTES = 64 * 1024;
const MAX_TOTAL_BYTES = 32 * 1024 * 1024;
const MAX_PICTURES = 10_000;

interface Picture {
  camera: string;
  jpeg: Uint8Array;
  /** Differs for each picture, so that a browser does not show an older one from its cache. */
  serial: number;
}

/** The latest picture of each of the latest observations, in memory only. */
export class Thumbnails {
  private readonly pictures = new Map<string, Picture>();
  private totalBytes = 0;
  private serial = 0;

  get(observation: string): Picture | undefined {
    return this.pictures.get(observation);
  }

  /** Ignores a picture that is too large or is not a JPEG. Returns the observations whose pictures have changed or gone. */
  put(camera: string, observation: string, jpeg: Uint8Array): string[] {
    if (jpeg.length > MAX_PICTURE_BYTES || jpeg[0] !== 0xff || jpeg[1] !== 0xd8) return [];
    this.delete(observation);
    // Copied, since the payload shares its buffer with everything else that the socket read at the time.
    this.pictures.set(observation, { camera, jpeg: new Uint8Array(jpeg), serial: ++this.serial });
    this.totalBytes += jpeg.length;
    const changed = [observation];
    for (const oldest of this.pictures.keys()) {
      if (this.totalBytes <= MAX_TOTAL_BYTES && this.pictures.size <= MAX_PICTURES) break;
      this.delete(oldest);
      changed.push(oldest);
    }
    return changed;
  }

  delete(observation: string): void {
    this.totalBytes -= this.pictures.get(observation)?.jpeg.length ?? 0;
    this.pictures.delete(observation);
  }
}
