// Finds the files and devices that a camera reads outside its bundle, so that systemd and Compose can allow them.
import { isAbsolute, resolve, sep } from 'node:path';
import type { CameraSettings, Site } from '../protocol/site/site.js';
import type { Needs } from './bundle.js';
import { fixedPartOf } from '../files/file-pattern.js';
import { variablesIn } from '../files/secrets-file.js';

const ADDRESS = /^[a-z][a-z\d+.-]+:\/\//i;
const DEVICE = /^\/dev\/(?!shm\/)/;

/** Expands the variables that have a value, and leaves the others as written. */
export function withValues(text: string, values: NodeJS.ProcessEnv): string {
  return text.replace(/\$\{(\w+)\}/g, (written, name: string) => values[name] || written);
}

export class Inputs {
  readonly needs: Needs = { paths: [], devices: [], video: false };

  constructor(
    private readonly site: Site,
    private readonly values: NodeJS.ProcessEnv,
    private readonly warn: (text: string) => void,
  ) {}

  /** A `source` or `detections`, as the bundle must write it. */
  locate(written: string | undefined): string | undefined {
    if (written === undefined) return undefined;
    const value = withValues(written, this.values);
    if (value === '-') this.warn('a service has no standard input. Use a named pipe or an MQTT topic.');
    if (value === '-' || ADDRESS.test(value)) return written;
    if (variablesIn(value).length > 0) {
      // It may turn out to be a capture device.
      this.needs.video = true;
      this.warn(
        `if ${written} is a device, a pipe or a file, deploy again with it set: Compose must mount it.`,
      );
      if (value.startsWith('${')) return written;
    } else this.need(fixedPartOf(resolve(this.site.folder, value)));
    if (isAbsolute(value)) return written;
    this.warn(`${written} is not bundled, and is looked for at its present path.`);
    return value === written ? resolve(this.site.folder, written) : this.site.folder + sep + written;
  }

  /** A `detector.runtime`, as the bundle must write it. */
  locateRuntime(written: string | undefined): string | undefined {
    if (written === undefined) return undefined;
    const path = resolve(this.site.folder, written);
    if (!isAbsolute(written)) this.warn(`${written} is not bundled, and is looked for at its present path.`);
    this.need(path);
    return path;
  }

  /** Notes the devices that ffmpeg's options name, as in -hwaccel_device /dev/dri/renderD128. */
  noteFfmpegInput(words: CameraSettings['ffmpegInput']): void {
    if (words === undefined) return;
    this.needs.video = true;
    for (const word of words) if (DEVICE.test(`${word}`)) this.need(`${word}`);
  }

  private need(path: string): void {
    const list = DEVICE.test(path) ? this.needs.devices : this.needs.paths;
    if (!list.includes(path)) list.push(path);
    this.needs.video ||= list === this.needs.devices;
  }
}
