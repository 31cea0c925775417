// A proxy on loopback that checks a camera's certificate on ffmpeg's behalf.
import 'reflect-metadata';
import * as x509 from '@peculiar/x509';
import { KeyObject, webcrypto } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { type AddressInfo, isIP } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Duplex } from 'node:stream';
import { createSecureContext, TLSSocket } from 'node:tls';
import type { Address } from '../../protocol/address.js';
import { messageOf } from '../../protocol/input-error.js';
import { connectToCamera } from './camera-certificate.js';
import type { CameraTrust } from './camera-trust.js';

const ALGORITHM = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };

export interface TlsRelay {
  /** Sends an ffmpeg's connections through the relay. */
  environment: NodeJS.ProcessEnv;
  close(): void;
}

/**
 * ffmpeg cannot pin a certificate, and checking one beforehand says nothing about ffmpeg's own connection. So
 * ffmpeg is given this proxy on loopback, which terminates its TLS and makes each connection to the camera itself.
 * The address stays the same, and with it the Host header, Digest logins and the links in a playlist.
 */
export async function startTlsRelay(
  camera: Address,
  trust: CameraTrust | undefined,
  ffmpegChecksCertificates: boolean,
  onRefusal: (cause: string) => void,
): Promise<TlsRelay> {
  const identity = await relayCertificateFor(camera.host);
  const secureContext = createSecureContext(identity);
  // Such an ffmpeg checks a playlist's segments whatever its options say, so it must trust the relay's certificate.
  const folder = ffmpegChecksCertificates ? mkdtempSync(join(tmpdir(), 'baton-relay-')) : undefined;
  const trustedFile = folder && join(folder, 'relay.pem');
  if (trustedFile) writeFileSync(trustedFile, identity.cert);
  const closing = new AbortController();
  const open = new Set<Duplex>();
  const keep = (socket: Duplex): void => {
    open.add(socket);
    socket.on('error', () => {}).once('close', () => open.delete(socket));
  };

  const tunnel = async (target: string, client: Duplex): Promise<void> => {
    const [, host = '', port] = /^\[?(.*?)\]?:(\d+)$/.exec(target) ?? [];
    if (host.toLowerCase() !== camera.host.toLowerCase())
      throw new Error(`it leads to another host, ${host}`);
    const { socket } = await connectToCamera({ ...camera, port: Number(port) }, trust, closing.signal);
    keep(socket);
    if (client.destroyed) return void socket.destroy();
    await new Promise((resolve) => client.write('HTTP/1.1 200 OK\r\n\r\n', resolve));
    const inner = new TLSSocket(client, { isServer: true, secureContext });
    keep(inner);
    inner.pipe(socket).pipe(inner);
    inner.once('close', () => socket.destroy());
    socket.once('close', () => inner.end());
  };

  const server = createServer((request) => {
    onRefusal('it leads to an address with no TLS');
    request.destroy();
  });
  server.on('connection', keep).on('connect', ({ url = '' }, client: Duplex) => {
    tunnel(url, client).catch((error: NodeJS.ErrnoException) => {
      if (!closing.signal.aborted) onRefusal(messageOf(error) || `${error.code}`);
      client.destroy();
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    environment: {
      http_proxy: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
      ...(trustedFile && { SSL_CERT_FILE: trustedFile }),
    },
    close() {
      closing.abort();
      server.close();
      for (const socket of open) socket.destroy();
      if (folder) rmSync(folder, { recursive: true, force: true });
    },
  };
}

/** A certificate that only this relay's ffmpeg ever sees. It is in date whatever the device's clock says. */
async function relayCertificateFor(host: string): Promise<{ cert: string; key: string }> {
  const keys = await webcrypto.subtle.generateKey(ALGORITHM, true, ['sign', 'verify']);
  const certificate = await x509.X509CertificateGenerator.createSelfSigned({
    name: 'CN=Baton relay',
    keys,
    signingAlgorithm: ALGORITHM,
    notBefore: new Date(0),
    notAfter: new Date('9999-01-01'),
    extensions: [
      new x509.SubjectAlternativeNameExtension([{ type: isIP(host) ? 'ip' : 'dns', value: host }]),
    ],
  });
  const key = KeyObject.from(keys.privateKey).export({ type: 'pkcs8', format: 'pem' }).toString();
  return { cert: certificate.toString('pem'), key };
}
