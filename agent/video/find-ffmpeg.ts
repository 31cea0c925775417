// Finds an ffmpeg to run, and which options its version takes.
import { spawnSync } from 'node:child_process';
import { accessSync, chmodSync, constants, copyFileSync, mkdtempSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';

export interface Ffmpeg {
  path: string;
  version: string;
  /** It came with Baton, because there is none on PATH. */
  packaged: boolean;
  /** The RTSP socket timeout. Before version 5, `-timeout` means "listen for a connection". */
  rtspTimeoutOption: '-timeout' | '-stimeout';
  frameTimingOption: '-fps_mode' | '-vsync';
  /** From version 9 it refuses a self-signed certificate unless told otherwise. */
  checksCertificates: boolean;
}

let found: Ffmpeg | undefined;

/** Reads `ffmpeg -version`. Builds from git have no release number, so libavformat's is used. */
export function describeFfmpeg(path: string, versionText: string, packaged: boolean): Ffmpeg | undefined {
  const library = /^libavformat +(\d+)\. *(\d+)/m.exec(versionText);
  if (!library) return undefined;
  const [major, minor] = [Number(library[1]), Number(library[2])];
  return {
    path,
    version: /ffmpeg version (\S+)/.exec(versionText)?.[1] ?? 'unknown',
    packaged,
    rtspTimeoutOption: major >= 59 ? '-timeout' : '-stimeout',
    frameTimingOption: major > 59 || (major === 59 && minor >= 27) ? '-fps_mode' : '-vsync',
    checksCertificates: major >= 63,
  };
}

/** ffmpeg would send a camera's login and pictures to whichever proxy the machine uses for the internet. */
export function ffmpegEnvironment(): NodeJS.ProcessEnv {
  const kept = Object.entries(process.env).filter(([name]) => !/_proxy$/i.test(name));
  return { ...Object.fromEntries(kept), AV_LOG_FORCE_NOCOLOR: '1' };
}

function probe(path: string, packaged: boolean): Ffmpeg | undefined {
  const { stdout } = spawnSync(path, ['-version'], {
    encoding: 'utf8',
    timeout: 60_000,
    env: ffmpegEnvironment(),
  });
  return describeFfmpeg(path, stdout ?? '', packaged);
}

/** The package sets its binary's execute bit in an install script, which many installs do not run. */
export function madeExecutable(path: string): string {
  try {
    accessSync(path, constants.X_OK);
    return path;
  } catch {
    try {
      chmodSync(path, 0o755);
      return path;
    } catch {
      return executableCopy(path);
    }
  }
}

function executableCopy(path: string): string {
  const folder = mkdtempSync(join(tmpdir(), 'baton-ffmpeg-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  const copy = join(folder, basename(path));
  copyFileSync(path, copy);
  chmodSync(copy, 0o700);
  return copy;
}

function probePackaged(): Ffmpeg | undefined {
  try {
    const { path } = createRequire(import.meta.url)('@ffmpeg-installer/ffmpeg') as { path: string };
    return probe(madeExecutable(path), true);
  } catch {
    // There is no package for this platform.
    return undefined;
  }
}

/** The ffmpeg on PATH, else the packaged one. */
export function findFfmpeg(): Ffmpeg {
  found ??= probe('ffmpeg', false) ?? probePackaged();
  if (found) return found;
  throw new Error('There is no ffmpeg on PATH, and the packaged one does not run here. Install ffmpeg.');
}
