// The file authority.json, which holds a site's certificate authority and every certificate that it has issued.
import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import { z } from 'zod';
import { readDocument } from '../files/document.js';
import { quote } from '../files/errors.js';
import { writeFileAtomically } from '../files/write.js';
import { InputError } from '../protocol/input-error.js';
import { createAuthority, issueCertificate } from './certificates.js';
import { slugOf } from './slug.js';

const MAX_KEYRING_BYTES = 50e6;

const keyedShape = { certificate: z.string(), key: z.string() };
const issuedSchema = z.object({
  holder: z.string(),
  login: z.string(),
  host: z.string().optional(),
  ...keyedShape,
});
const keyringSchema = z.object({
  version: z.literal(1),
  site: z.string(),
  authority: z.object(keyedShape),
  issued: z.array(issuedSchema),
});

export type Issued = z.infer<typeof issuedSchema>;

/**
 * A later deployment reuses the certificates, so running cameras stay valid. A holder is a camera, a role or the
 * broker. Its login has a random part. To revoke a certificate, we forget it and issue one with a new login: no access
 * rule then names the old, so no revocation list is needed.
 */
export class Keyring {
  private readonly earlier: Map<string, Issued>;
  private readonly current: Issued[] = [];

  private constructor(
    private readonly path: string,
    private readonly content: z.infer<typeof keyringSchema>,
  ) {
    this.earlier = new Map(content.issued.map((issued) => [issued.holder, issued]));
  }

  static async open(path: string, site: string): Promise<Keyring> {
    if (!existsSync(path)) {
      const authority = await createAuthority(`baton ${slugOf(site)}`);
      return new Keyring(path, { version: 1, site, authority, issued: [] });
    }
    const content = readDocument(path, keyringSchema, MAX_KEYRING_BYTES);
    if (content.site === site) return new Keyring(path, content);
    throw new InputError(`${path}: these are the keys of site ${quote(content.site)}. Give another --out.`);
  }

  get authorityCertificate(): string {
    return this.content.authority.certificate;
  }

  forget(holder: string): void {
    this.earlier.delete(holder);
  }

  /** `host` is where the holder will be dialled, if it is a server. */
  async issue(holder: string, loginStem: string, host?: string): Promise<Issued> {
    let issued = this.earlier.get(holder);
    if (!issued || issued.host !== host) {
      const login = issued?.login ?? `${slugOf(loginStem)}.${randomBytes(4).toString('hex')}`;
      const request = { name: login, hosts: host === undefined ? [] : [host] };
      issued = { holder, login, host, ...(await issueCertificate(this.content.authority, request)) };
    }
    this.current.push(issued);
    return issued;
  }

  /** Keeps only the holders asked for since `open`. */
  save(): void {
    const text = JSON.stringify({ ...this.content, issued: this.current }, null, 2);
    writeFileAtomically(this.path, `${text}\n`, { mode: 0o600 });
  }
}
