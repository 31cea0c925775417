// `baton init`: writes a first site file, and its JSON Schema.
import type { Command } from 'commander';
import { existsSync, mkdirSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type { StarterCamera } from '../../deploy/starter-site.js';
import { fileError } from '../../files/errors.js';
import { nameProblem, tidyName } from '../../files/names.js';
import { InputError } from '../../protocol/input-error.js';

const SITE_FILE = 'site.yaml';

interface Flags {
  name?: string;
  camera?: string[];
  schema?: boolean;
  json?: boolean;
}

export function register(program: Command): void {
  program
    .command('init')
    .description('Start a commented site file, with a JSON Schema for editors. It overwrites nothing.')
    .argument('[path]', 'a .yaml file, or the folder to put site.yaml in', SITE_FILE)
    .option('--name <name>', "the site's name (default: the folder's)")
    .option(
      '--camera <name=source>',
      'a camera, joined to the one before it; may be repeated',
      (text, earlier: string[] = []) => [...earlier, text],
    )
    .option('--schema', 'print the JSON Schema and write nothing')
    .option('--json', 'print what was written as JSON')
    .addHelpText(
      'after',
      '\nExample:\n  baton init --camera door=door.mp4 --camera hall=rtsp://hall.example/live',
    )
    .action(init);
}

async function init(given: string, flags: Flags): Promise<void> {
  const { SCHEMA_FILE, siteSchemaText } = await import('../../deploy/site-schema.js');
  const schemaText = siteSchemaText();
  if (flags.schema) return void process.stdout.write(schemaText);
  const { starterSite } = await import('../../deploy/starter-site.js');
  const site = sitePathOf(given);
  const folder = resolve(dirname(site));
  const name = flags.name ?? (nameProblem(tidyName(basename(folder))) ? 'site' : basename(folder));
  const { text, variables, warnings } = starterSite(name, (flags.camera ?? []).map(parseCamera), folder);
  if (!create(site, text))
    throw new InputError(`${site} already exists, and was left as it is. Edit it, or name another file.`);
  const schema = join(dirname(site), SCHEMA_FILE);
  if (!create(schema, schemaText) && !holds(schema, schemaText))
    warnings.push(`${schema} is of another version, and was kept. Renew it with: baton init --schema`);

  for (const warning of warnings) console.error(`warning: ${warning}`);
  if (flags.json) return console.log(JSON.stringify({ site, schema, variables }));
  console.log(`Wrote ${site}. Check its ${flags.camera ? '' : 'cameras and '}edges, then run:`);
  for (const variable of variables) console.log(`  export ${variable}='USER:PASSWORD'`);
  const shellWord = /^[\w./-]+$/.test(site) ? site : `'${site.replaceAll("'", "'\\''")}'`;
  console.log(`  baton doctor ${shellWord}\n  baton run ${shellWord} --out out`);
}

function sitePathOf(given: string): string {
  if (/\.ya?ml$/i.test(given)) return given;
  const isTakenByFile = existsSync(given) && !statSync(given).isDirectory();
  if (isTakenByFile || /\.json$/i.test(given))
    throw new InputError(`${given}: a commented site file is YAML. End its name in .yaml, or name a folder.`);
  return join(given, SITE_FILE);
}

/** The text is not quoted back, since it may hold a password. */
function parseCamera(text: string): StarterCamera {
  const [, name, source] = /^([^=]+)=(.+)$/s.exec(text) ?? [];
  if (source !== undefined && !name.includes('://')) return [name.trim(), source.trim()];
  throw new InputError('--camera: write it as NAME=SOURCE, such as door=door.mp4.');
}

/** False if something is already there. */
function create(path: string, text: string): boolean {
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text, { flag: 'wx' });
    return true;
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (code === 'EEXIST' && syscall === 'open') return false;
    throw fileError(path, error);
  }
}

function holds(path: string, text: string): boolean {
  try {
    return readFileSync(path, 'utf8') === text;
  } catch {
    return false;
  }
}
