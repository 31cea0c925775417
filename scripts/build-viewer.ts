// Part of the build: bundles the viewer's page into dist/viewer/, and checks its types.
import { build } from 'esbuild';
import { spawnSync } from 'node:child_process';
import { mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

const root = join(import.meta.dirname, '..');
const page = join(root, 'viewer/page');
const outdir = join(root, 'dist/viewer');
const licence = readFileSync(join(root, 'node_modules/preact/LICENSE'), 'utf8').replaceAll('\r', '');

const { outputFiles } = await build({
  entryPoints: { page: join(page, 'main.tsx') },
  outdir,
  bundle: true,
  minify: true,
  write: false,
  target: ['chrome111', 'firefox115', 'safari16.4'],
  banner: { js: `/*! This page includes Preact.\n${licence}*/` },
});
mkdirSync(outdir, { recursive: true });
for (const { path, contents } of outputFiles) {
  writeFileSync(`${path}.${process.pid}`, contents);
  renameSync(`${path}.${process.pid}`, path);
}

const compiler = join(root, 'node_modules/typescript/bin/tsc');
process.exitCode = spawnSync(process.execPath, [compiler, '-p', page], { stdio: 'inherit' }).status ?? 1;
