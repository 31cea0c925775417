import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { scratchFolder } from './baton.js';

/** The stock runtime, telling as little of a model as 1.20 does. BATON_OLD_RUNTIME names a real one. */
export function oldRuntime() {
  if (process.env.BATON_OLD_RUNTIME) return process.env.BATON_OLD_RUNTIME;
  const folder = scratchFolder();
  writeFileSync(
    join(folder, 'index.js'),
    `const stock = require(${JSON.stringify(createRequire(import.meta.url).resolve('onnxruntime-node'))});
    exports.Tensor = stock.Tensor;
    exports.InferenceSession = {
      create: async (...given) =>
        Object.defineProperty(await stock.InferenceSession.create(...given), 'inputMetadata', { value: undefined }),
    };`,
  );
  return folder;
}
