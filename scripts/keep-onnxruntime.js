// Runs when Baton is installed. onnxruntime-node holds all that the CPU needs, but its own install script also
// downloads CUDA libraries, and npm deletes the package if that fails. npm does so only after every script has
// run, so this keeps hard links to the CPU files: no download, and no second copy on disk.
import { copyFileSync, linkSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join, sep } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const spare = join(root, 'onnxruntime-cpu');

function filesIn(folder, prefix = '') {
  return readdirSync(join(folder, prefix), { withFileTypes: true }).flatMap((entry) =>
    entry.isDirectory() ? filesIn(folder, `${prefix}${entry.name}/`) : [prefix + entry.name],
  );
}

/** Links the files of a package that match `wanted`, and returns its folder. */
function keep(name, dependant, target, wanted) {
  const entry = createRequire(join(dependant, 'package.json')).resolve(name);
  const folder = entry.slice(0, entry.lastIndexOf(`${sep}dist${sep}`));
  for (const file of filesIn(folder).filter((path) => wanted.test(path))) {
    const [from, to] = [join(folder, file), join(target, file)];
    mkdirSync(dirname(to), { recursive: true });
    try {
      linkSync(from, to);
    } catch {
      copyFileSync(from, to);
    }
  }
  return folder;
}

// A checkout's .npmrc turns the download off.
if (root.split(sep).includes('node_modules')) {
  const code = String.raw`package\.json$|dist/.*\.js(on)?$`;
  // The providers are what is being downloaded, and may be half written.
  const binaries = `bin/[^/]+/${process.platform}/${process.arch}/(?!.*_providers_)`;
  try {
    rmSync(spare, { recursive: true, force: true });
    const runtime = keep('onnxruntime-node', root, spare, new RegExp(`^(${code}|${binaries})`));
    const common = join(spare, 'node_modules/onnxruntime-common');
    keep('onnxruntime-common', runtime, common, new RegExp(`^(${code})`));
  } catch {
    // With no native runtime Baton runs on WebAssembly, and says so then. That must not fail the install.
  }
}
