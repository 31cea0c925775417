// Reads what the output folder already holds, so that deploying again loses no secret and changes few bundles.
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { writeFileAtomically } from '../files/write.js';
import { loadSite } from '../files/load-site.js';
import { hashPassword, passwordMatches } from '../protocol/transport/password-hash.js';
import { type Bundle, cameraFolder, CAMERAS_FOLDER, SITE_FILE } from './bundle.js';
import { readSecretsFile, variablesIn, withVariables } from '../files/secrets-file.js';

export const REPLACED_SECRETS_FILE = 'replaced-secrets.txt';

export class EarlierDeployment {
  readonly cameras: string[];
  private hashes?: Map<string, Set<string>>;

  constructor(private readonly out: string) {
    const folder = join(out, CAMERAS_FOLDER);
    this.cameras = existsSync(folder) ? readdirSync(folder).filter((name) => !name.startsWith('.')) : [];
  }

  /** The environment, with its gaps filled from this bundle's secrets file, and never from another bundle's. */
  variablesOf(folder: string): NodeJS.ProcessEnv {
    const kept = this.keptIn(folder);
    return kept.length === 0 ? process.env : { ...process.env, ...Object.fromEntries(kept) };
  }

  /** Calls `read` with the variables of a site-wide `setting`, which any camera's bundle may hold. */
  withShared<Result>(setting: string, read: () => Result): Result {
    const lacking = variablesIn(setting).filter((name) => !process.env[name]);
    const kept =
      lacking.length === 0 ? [] : this.cameras.flatMap((camera) => this.keptIn(cameraFolder(camera)));
    return withVariables(new Map(kept.filter(([name, value]) => value && lacking.includes(name))), read);
  }

  /** Reuses an earlier hash of the same password, since a new salt would change every neighbour's bundle. */
  async hashOf(username: string, password: string): Promise<string> {
    for (const hash of (this.hashes ??= this.readHashes()).get(username) ?? [])
      if (await passwordMatches(Buffer.from(password), hash)) return hash;
    return hashPassword(password);
  }

  /** Puts aside each value that `bundles` will replace or drop, in a file that goes to no device. */
  saveReplacedSecrets(bundles: readonly Bundle[], warn: (text: string) => void): void {
    const path = join(this.out, REPLACED_SECRETS_FILE);
    const lines = bundles.flatMap(({ folder, secrets }) =>
      [...readSecretsFile(join(this.out, folder))]
        .filter(([name, value]) => value !== '' && secrets?.get(name) !== value)
        .map(([name, value]) => {
          warn(`${folder}: the earlier value of ${name} is now in ${REPLACED_SECRETS_FILE}.`);
          return `${new Date().toISOString()} ${folder} ${name}=${value}\n`;
        }),
    );
    if (lines.length === 0) return;
    const before = existsSync(path) ? readFileSync(path, 'utf8') : '';
    writeFileAtomically(path, before + lines.join(''), { mode: 0o600 });
  }

  private keptIn(folder: string): [string, string][] {
    return [...readSecretsFile(join(this.out, folder))].filter(([name]) => !process.env[name]);
  }

  private readHashes(): Map<string, Set<string>> {
    const hashes = new Map<string, Set<string>>();
    for (const camera of this.cameras) {
      try {
        const { cameras, viewer, operator } = loadSite(join(this.out, cameraFolder(camera), SITE_FILE));
        for (const login of [
          viewer,
          operator,
          ...Object.values(cameras).map(({ credentials }) => credentials),
        ]) {
          if (login?.username && login.passwordHash)
            hashes.set(login.username, (hashes.get(login.username) ?? new Set()).add(login.passwordHash));
        }
      } catch {
        // It is about to be written afresh.
      }
    }
    return hashes;
  }
}
