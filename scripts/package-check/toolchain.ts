// Installs the versions of Node and npm that `npm run check-package` is asked to try.
import { mkdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { run } from './steps.js';

/** Gives a folder for PATH with these versions, from the registry. One that is left out stays this machine's. */
export function installToolchain(folder: string, { node, npm }: { node?: string; npm?: string }): string {
  const bin = join(folder, 'bin');
  mkdirSync(bin, { recursive: true });
  writeFileSync(join(folder, 'package.json'), '{ "private": true }\n');
  const nodePackage = `node-${process.platform}-${process.arch}`;
  const wanted = [...(node ? [`${nodePackage}@${node}`] : []), ...(npm ? [`npm@${npm}`] : [])];
  if (wanted.length > 0) run('npm', ['install', '--ignore-scripts', '--no-bin-links', ...wanted], folder);
  const modules = join(folder, 'node_modules');
  symlinkSync(node ? join(modules, nodePackage, 'bin/node') : process.execPath, join(bin, 'node'));
  if (npm) symlinkSync(join(modules, 'npm/bin/npm-cli.js'), join(bin, 'npm'));
  return bin;
}
