// Tells the causes of a lost stream apart, and says what mends each.
import type { SourceSettings } from './source.js';

export const INSTALL_ANOTHER_FFMPEG = 'Install another ffmpeg, as with: sudo apt-get install ffmpeg';

/** The first that fits is used. Each is one sentence, which doctor prints by itself. */
const MENDS: [cause: RegExp, mend: string][] = [
  [/packaged ffmpeg/, INSTALL_ANOTHER_FFMPEG],
  [/in ffmpegInput cannot/, 'Remove that option, and check a certificate with sourceCertificate.'],
  [/sourceCertificate/, 'If the camera was given a new certificate, put that in sourceCertificate.'],
  [/Digest, which ffmpeg/, "Set the digest algorithm to MD5 in the camera's own settings."],
  [/address has no login/, 'Put USER:PASSWORD@ before the host.'],
  [/\b40[13] |unauthori[sz]ed|authorization/i, 'Correct the login, and write %25 for any % in the login.'],
  [/\b404 /, "Correct the path after the host, which the camera's manual gives."],
  [/\b453 |\b503 |\b429 /, "Close the camera's other clients, since it may serve only a few."],
  [/\b461 /, 'Turn on unicast streaming in the camera, and take any -rtsp_transport out of ffmpegInput.'],
  [/over UDP/, 'Let UDP through between the camera and this device, or turn on TCP in the camera.'],
  [/it leads to/, 'Give the address that it leads to.'],
  [/has no pictures/, 'Choose a stream of the camera that has video.'],
  [/Invalid data found|is no picture/, "Give the address of the camera's video, and not of its web page."],
  [
    /Cannot load|Device creation|Unknown decoder|Unrecognized option|Option .* not found/,
    'Install what ffmpegInput needs, or try without it.',
  ],
  [/login of at most/, 'Give the camera a shorter password.'],
  [/refused/i, 'Correct the port, and check that the camera has streaming turned on.'],
  [/resolve|ENOTFOUND|EAI_AGAIN/i, "Correct the host name, or this device's DNS."],
  [/unreachable|No route|E(HOST|NET)UNREACH/i, "Check the address, and this device's network."],
  [
    /no frame for|timed out/i,
    'Check that the sender is on and in reach, or raise timeoutSeconds if it is slow.',
  ],
  [/busy/i, 'Stop the program that has the device open, unless that is the agent.'],
  [/permission denied/i, 'Add this user to the group video.'],
  [/no such (file|device)/i, 'Plug the camera in, and look for it under /dev/v4l/by-id.'],
];

export function mendFor(cause: string): string | undefined {
  return MENDS.find(([pattern]) => pattern.test(cause))?.[1];
}

/** A camera that was given no login may answer 403 for other reasons, such as having too many clients. */
export function isLoginRefusal(cause: string, { address }: SourceSettings): boolean {
  const status = /(?:returned|failed:) (40[13])\b/.exec(cause)?.[1];
  return status === '401' || (status === '403' && /@|pass|pwd/i.test(address));
}

/** Ten minutes, and a margin for the camera's own clock. */
const LOGIN_WINDOW_SECONDS = 610;
/** A camera that is still starting may refuse a good login, so the second try comes soon. */
const SECOND_LOGIN_SECONDS = 10;

/** Cameras lock an account after a few wrong logins, so no ten minutes may hold more than two. */
export class LoginLimit {
  private lastRefusalSeconds = -Infinity;

  /** How long to wait after `count` refusals at `nowSeconds`. */
  waitSeconds(nowSeconds: number, count: number): number {
    const previousSeconds = count > 1 ? nowSeconds : this.lastRefusalSeconds;
    this.lastRefusalSeconds = nowSeconds;
    return Math.max(SECOND_LOGIN_SECONDS, Math.ceil(previousSeconds + LOGIN_WINDOW_SECONDS - nowSeconds));
  }
}
