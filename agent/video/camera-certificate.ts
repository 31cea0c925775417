// Checks a camera's TLS certificate against its `sourceCertificate` setting.
import { constants, X509Certificate } from 'node:crypto';
import { isIP } from 'node:net';
import { resolve } from 'node:path';
import { connect, type ConnectionOptions, type TLSSocket } from 'node:tls';
import type { Address } from '../../protocol/address.js';
import { InputError } from '../../protocol/input-error.js';
import { certificatesIn, readCertificate } from '../../protocol/transport/logins.js';
import type { CameraTrust } from './camera-trust.js';

const DEFAULT_PORTS: Record<string, number> = { https: 443, rtsps: 322 };
const OWN_TLS_OPTION = /^-(tls_verify|ca_?file|verifyhost|http_proxy)$/;

/** Cameras keep their firmware for a decade. Old TLS with a pinned certificate is still safer than no check. */
const OLD_TLS: ConnectionOptions = {
  minVersion: 'TLSv1',
  ciphers: 'DEFAULT:@SECLEVEL=0',
  secureOptions: constants.SSL_OP_LEGACY_SERVER_CONNECT,
};

export const usesTls = (address: string): boolean => /^(https|rtsps):/.test(address);

/** An ffmpeg option by which the user controls TLS or the proxy themselves, if there is one. */
export const ownTlsOption = (ffmpegInput: string[]): string | undefined =>
  ffmpegInput.find((word) => OWN_TLS_OPTION.test(word));

/** Reads a `sourceCertificate` setting. */
export function readTrust(
  setting: string,
  { address, ffmpegInput }: { address: string; ffmpegInput: string[] },
  folder: string,
  where: string,
): CameraTrust {
  if (!usesTls(address))
    throw new InputError(
      `${where}: only a source at https:// or rtsps:// has one. Change it, or remove this.`,
    );
  const option = ownTlsOption(ffmpegInput);
  if (option)
    throw new InputError(`${where}: ${option} in ffmpegInput would get round it. Keep one of them.`);
  if (setting === 'public') return { fingerprints: [], authorities: setting };
  if (!/^sha256:/i.test(setting)) {
    const authorities = readCertificate({ folder: resolve(folder) }, setting, where);
    return { fingerprints: certificatesIn(authorities).map(fingerprintOf), authorities };
  }
  const digits = setting.slice('sha256:'.length).replace(/[:\s]/g, '').toLowerCase();
  if (/^[\da-f]{64}$/.test(digits)) return { fingerprints: [`sha256:${digits}`] };
  throw new InputError(`${where}: a fingerprint has 64 hex digits. Copy the one that baton doctor gives.`);
}

function fingerprintOf(certificate: X509Certificate): string {
  return `sha256:${certificate.fingerprint256.replaceAll(':', '').toLowerCase()}`;
}

export interface CameraConnection {
  socket: TLSSocket;
  fingerprint: string;
  /** An authority vouches for the certificate, and it fits the host. */
  isSigned: boolean;
}

/** Sends nothing but the handshake. With no `trust`, any certificate will do. */
export async function connectToCamera(
  { scheme, host, port = DEFAULT_PORTS[scheme] }: Address,
  trust: CameraTrust | undefined,
  signal: AbortSignal,
): Promise<CameraConnection> {
  signal.throwIfAborted();
  const { authorities } = trust ?? {};
  const socket = connect({
    host,
    port,
    servername: isIP(host) ? undefined : host,
    // The certificate is judged below, since a pinned one needs no authority.
    rejectUnauthorized: false,
    ...(authorities === undefined ? OLD_TLS : authorities === 'public' ? {} : { ca: authorities }),
  }).setNoDelay();
  const abort = (): void => void socket.destroy(new Error('the connection timed out'));
  signal.addEventListener('abort', abort);
  await new Promise((resolve, reject) => socket.once('secureConnect', resolve).on('error', reject)).finally(
    () => signal.removeEventListener('abort', abort),
  );
  const { raw } = socket.getPeerCertificate();
  const fingerprint = raw ? fingerprintOf(new X509Certificate(raw)) : 'none';
  const isSigned = socket.authorized;
  if (!trust || trust.fingerprints.includes(fingerprint) || (authorities !== undefined && isSigned))
    return { socket, fingerprint, isSigned };
  const reason = authorities === undefined ? '' : `, ${socket.authorizationError}`;
  socket.destroy();
  throw new Error(
    `its certificate, ${fingerprint}, does not fit sourceCertificate${reason}; no login was sent`,
  );
}
