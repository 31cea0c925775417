import { parseAddress } from '../protocol/address.js';
import { connectToCamera, usesTls } from '../agent/video/camera-certificate.js';
import type { SourceSettings } from '../agent/video/source.js';
import type { Notes } from './findings.js';

/** Says whether a camera's certificate is checked, and if not, which line would check it. */
export async function checkSourceCertificate(
  { address, trust, ffmpegInput, timeoutSeconds }: SourceSettings,
  camera: string,
  notes: Notes,
): Promise<void> {
  if (!usesTls(address)) return;
  if (trust) return notes.ok('Its certificate is checked on every connection.');
  const presented = await connectToCamera(
    parseAddress(address, 'source'),
    undefined,
    AbortSignal.timeout(1000 * timeoutSeconds),
  ).catch(() => undefined);
  presented?.socket.destroy();
  const message = ffmpegInput.includes('-tls_verify')
    ? 'Its certificate is left to ffmpegInput, and many versions of ffmpeg do not check all that they are asked to.'
    : "Its certificate is not checked, so whoever answers in the camera's place is sent the login.";
  if (!presented) return notes.warn(message, 'Run this again when the camera answers, for the line to add.');
  const { fingerprint, isSigned } = presented;
  notes.warn(
    message,
    `If you trust this network now, add under cameras.${camera}: sourceCertificate: ${isSigned ? 'public' : fingerprint}`,
    { fingerprint },
  );
}
