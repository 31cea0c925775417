// Loads TensorFlow.js, which only training needs.
import { createRequire } from 'node:module';
import { messageOf } from '../../../protocol/input-error.js';

export type TensorFlow = typeof import('@tensorflow/tfjs-core');

const require = createRequire(import.meta.url);

async function loadNative(warn: (text: string) => void): Promise<TensorFlow | undefined> {
  let path: string;
  try {
    path = require.resolve('@tensorflow/tfjs-node');
  } catch {
    return undefined;
  }
  try {
    const tf = require(path) as TensorFlow;
    await tf.ready();
    // From Node 23, version 4.22 loads and then fails at its first operation.
    tf.tidy(() => void tf.add(tf.scalar(1), tf.scalar(1)).dataSync());
    return tf;
  } catch (error) {
    warn(
      `@tensorflow/tfjs-node does not load (${messageOf(error).split('\n')[0]}), so training goes on without it.`,
    );
    return undefined;
  }
}

/** TF.js on the fastest backend there is: the user's @tensorflow/tfjs-node, else WebAssembly, else plain JavaScript. */
export async function loadTensorFlow(warn: (text: string) => void = () => {}): Promise<TensorFlow> {
  const native = await loadNative(warn);
  if (native) return native;
  const tf = require('@tensorflow/tfjs-core') as TensorFlow;
  // Otherwise it prints advice of its own.
  tf.enableProdMode();
  if (typeof (globalThis as { WebAssembly?: unknown }).WebAssembly === 'object') {
    require('@tensorflow/tfjs-backend-wasm');
    if (await tf.setBackend('wasm')) return tf;
  }
  warn('WebAssembly is not available, so training runs in plain JavaScript, several times slower.');
  require('@tensorflow/tfjs-backend-cpu');
  await tf.setBackend('cpu');
  return tf;
}
