// Makes a site's certificate authority, and the X.509 certificates that it signs.
import 'reflect-metadata';
import * as x509 from '@peculiar/x509';
import { KeyObject, randomBytes, webcrypto } from 'node:crypto';
import { isIP } from 'node:net';

const ALGORITHM = { name: 'ECDSA', namedCurve: 'P-256', hash: 'SHA-256' };
const DAY_MS = 86_400_000;
const DEFAULT_VALID_DAYS = 3650;

/** PEM text. */
export interface KeyedCertificate {
  certificate: string;
  key: string;
}

export interface CertificateRequest {
  /** The common name, which a broker takes as the login. */
  name: string;
  /** The names and addresses at which it will be dialled. With none, it can only be a client. */
  hosts?: readonly string[];
  validDays?: number;
}

/** A site's own certificate authority. Its key belongs on no camera. */
export async function createAuthority(
  name: string,
  validDays = DEFAULT_VALID_DAYS,
): Promise<KeyedCertificate> {
  const keys = await generateKeys();
  const certificate = await x509.X509CertificateGenerator.createSelfSigned({
    ...commonFields(validDays),
    name: commonName(name),
    keys,
    extensions: [
      new x509.BasicConstraintsExtension(true, 0, true),
      new x509.KeyUsagesExtension(x509.KeyUsageFlags.keyCertSign | x509.KeyUsageFlags.cRLSign, true),
      await x509.SubjectKeyIdentifierExtension.create(keys.publicKey),
    ],
  });
  return toPem(certificate, keys.privateKey);
}

export async function issueCertificate(
  authority: KeyedCertificate,
  { name, hosts = [], validDays = DEFAULT_VALID_DAYS }: CertificateRequest,
): Promise<KeyedCertificate> {
  const issuer = new x509.X509Certificate(authority.certificate);
  const keyBytes = x509.PemConverter.decodeFirst(authority.key);
  const keys = await generateKeys();
  const { clientAuth, serverAuth } = x509.ExtendedKeyUsage;
  const extensions: x509.Extension[] = [
    new x509.BasicConstraintsExtension(false, undefined, true),
    new x509.KeyUsagesExtension(x509.KeyUsageFlags.digitalSignature, true),
    new x509.ExtendedKeyUsageExtension(hosts.length > 0 ? [clientAuth, serverAuth] : [clientAuth]),
    await x509.SubjectKeyIdentifierExtension.create(keys.publicKey),
    await x509.AuthorityKeyIdentifierExtension.create(issuer.publicKey),
  ];
  if (hosts.length > 0) {
    const names = hosts.map((value) => ({ type: isIP(value) ? ('ip' as const) : ('dns' as const), value }));
    extensions.push(new x509.SubjectAlternativeNameExtension(names));
  }
  const certificate = await x509.X509CertificateGenerator.create({
    ...commonFields(validDays),
    subject: commonName(name),
    issuer: issuer.subjectName,
    publicKey: keys.publicKey,
    signingKey: await webcrypto.subtle.importKey('pkcs8', keyBytes, ALGORITHM, false, ['sign']),
    extensions,
  });
  return toPem(certificate, keys.privateKey);
}

function generateKeys(): Promise<webcrypto.CryptoKeyPair> {
  return webcrypto.subtle.generateKey(ALGORITHM, true, ['sign', 'verify']);
}

/** Given as a typed value, so that a comma or a leading # in the name stays text. */
function commonName(name: string): x509.Name {
  return new x509.Name([{ CN: [{ utf8String: name }] }]);
}

function commonFields(validDays: number): x509.X509CertificateCreateParamsBase {
  return {
    serialNumber: `01${randomBytes(15).toString('hex')}`,
    // A day early, for a device whose clock is behind.
    notBefore: new Date(Date.now() - DAY_MS),
    notAfter: new Date(Date.now() + validDays * DAY_MS),
    signingAlgorithm: ALGORITHM,
  };
}

function toPem(certificate: x509.X509Certificate, key: webcrypto.CryptoKey): KeyedCertificate {
  return {
    certificate: `${certificate.toString('pem')}\n`,
    key: KeyObject.from(key).export({ type: 'pkcs8', format: 'pem' }).toString(),
  };
}
