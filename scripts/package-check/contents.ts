// Checks what the npm tarball holds, and that it declares exactly the packages that it imports.
import assert from 'node:assert/strict';
import { existsSync, readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { join } from 'node:path';
import { ROOT } from './steps.js';

/** As `npm pack --json` describes it. */
export interface Packed {
  filename: string;
  size: number;
  files: { path: string }[];
}

const MAX_TARBALL_BYTES = 20e6;
const VIEWER_BUNDLE = 'dist/viewer/page.js';
const REQUIRED = [
  'LICENSE',
  'THIRD-PARTY-NOTICES.md',
  'package.json',
  'scripts/keep-onnxruntime.js',
  'dist/index.js',
  'dist/index.d.ts',
  'dist/cli/main.js',
  'dist/models/nanodet-person.onnx',
  'dist/models/nanodet-person-float.onnx',
  'dist/viewer/page.css',
  VIEWER_BUNDLE,
];
const IMPORT = /(?:^(?:import|export) (?:[^'\n]* from )?|\b(?:import|require)\()'((?:@[\w.-]+\/)?\w[^'/]*)/gm;

const read = (path: string): string => readFileSync(join(ROOT, path), 'utf8');

export function checkLockFile(): void {
  const { packages } = JSON.parse(read('package-lock.json')) as { packages: Record<string, object> };
  const located = Object.keys(packages).filter((name) => 'resolved' in packages[name]);
  assert.deepEqual(located, [], 'These lock file entries have a "resolved" address.');
}

export function checkContents({ size, files }: Packed): string {
  const paths = files.map(({ path }) => path);
  assert(size < MAX_TARBALL_BYTES, `The tarball has ${size} bytes.`);
  const missing = REQUIRED.filter((path) => !paths.includes(path));
  assert.deepEqual(missing, [], 'These are missing from the tarball.');
  const hasSource = (path: string): boolean => {
    const stem = /^dist\/(.+?)\.(js|d\.ts)$/.exec(path)?.[1];
    return stem !== undefined && existsSync(join(ROOT, `${stem}.ts`));
  };
  const strays = paths.filter(
    (path) => !REQUIRED.includes(path) && !/\.md$|^docs\//.test(path) && !hasSource(path),
  );
  assert.deepEqual(strays, [], 'These are in the tarball, but come from no source.');
  return `${(size / 1e6).toFixed(1)} MB, ${paths.length} files`;
}

/** Commands load their parts late, so running them would not find every import that is undeclared. */
export function checkImports({ files }: Packed): void {
  const manifest = JSON.parse(read('package.json')) as Record<string, object>;
  const needed = Object.keys(manifest.dependencies);
  const allowed = [
    ...needed,
    ...Object.keys({ ...manifest.optionalDependencies, ...manifest.peerDependencies }),
  ];
  const code = files
    .filter(({ path }) => /\.(js|ts)$/.test(path) && path !== VIEWER_BUNDLE)
    .map(({ path }) => read(path))
    .join('\n');
  const imported = new Set([...code.matchAll(IMPORT)].map(([, name]) => name));
  const undeclared = [...imported].filter((name) => !isBuiltin(name) && !allowed.includes(name));
  assert.deepEqual(undeclared, [], 'These are imported, but are not dependencies.');
  const unused = needed.filter((name) => !code.includes(`'${name}'`) && !imported.has(name));
  assert.deepEqual(unused, [], 'These dependencies are never loaded.');
}
