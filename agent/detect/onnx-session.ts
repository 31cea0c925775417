// Loads ONNX Runtime (the user's build, the installed one, or WebAssembly) and opens a model on it.
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';
import type { InferenceSession, Tensor } from 'onnxruntime-web';
import { InputError, messageOf } from '../../protocol/input-error.js';
import { builtFile } from '../../protocol/built-file.js';
import { turnOffTelemetry } from './telemetry.js';

type Runtime = Pick<typeof import('onnxruntime-web'), 'InferenceSession' | 'Tensor' | 'env'>;

export interface OnnxOptions {
  threads?: number;
  /** The absolute folder of the user's own onnxruntime-node build. */
  runtime?: string;
  /** Best first. */
  providers?: readonly string[];
  warn?: (text: string) => void;
}

export interface OnnxSession {
  session: InferenceSession;
  /** The tensor class of the runtime that was loaded. */
  Tensor: typeof Tensor;
  /** The execution provider really in use; `wasm` is the slow fallback. */
  provider: string;
}

const SLOW_PATH_WARNING =
  'onnxruntime-node is not available, so models run on WebAssembly, several times slower. For the fast ' +
  'path, reinstall Baton with ONNXRUNTIME_NODE_INSTALL=skip in the environment (Linux needs glibc 2.28).';

const TELEMETRY_WARNING =
  "Baton was first imported on a worker thread, from where ONNX Runtime's telemetry cannot be turned off. Import " +
  'it on the main thread too, or start Node with ORT_DISABLE_TELEMETRY=1.';

const require = createRequire(import.meta.url);
const firstLine = (error: unknown): string => messageOf(error).trim().split('\n')[0];

/** The second is kept by Baton's install script, for when npm has dropped the first. */
const INSTALLED_RUNTIMES = ['onnxruntime-node', fileURLToPath(builtFile('../onnxruntime-cpu'))];

function loadInstalledRuntime(): Runtime | undefined {
  for (const name of INSTALLED_RUNTIMES) {
    try {
      return require(name) as Runtime;
    } catch {
      // It is missing, or was built for another system.
    }
  }
  return undefined;
}

function loadOwnRuntime(folder: string): Runtime {
  try {
    const runtime = require(folder) as Runtime;
    if (!runtime.InferenceSession) throw new Error('it is another package');
    return runtime;
  } catch (error) {
    throw new InputError(
      `detector.runtime: ${folder} does not load (${firstLine(error)}). Name the folder of a built onnxruntime-node package.`,
    );
  }
}

export function readModel(path: string): Uint8Array {
  try {
    return readFileSync(path);
  } catch (error) {
    throw new InputError(`${path}: the model cannot be read (${firstLine(error)}). Check the path.`);
  }
}

function unusableModel(path: string, error: unknown): InputError {
  return new InputError(`${path}: not a usable ONNX model (${firstLine(error)}). Export it to ONNX again.`);
}

async function openOnWasm(path: string, options: OnnxOptions, why: string): Promise<OnnxSession> {
  options.warn?.(why);
  const { env, InferenceSession, Tensor } = await import('onnxruntime-web');
  env.wasm.numThreads = 1;
  env.logLevel = 'fatal';
  const session = await InferenceSession.create(readModel(path), { logSeverityLevel: 4 }).catch((error) => {
    throw unusableModel(path, error);
  });
  return { session, Tensor, provider: 'wasm' };
}

/** Opens a model on onnxruntime-node, or on onnxruntime-web when that is missing. `run` blocks its thread. */
export async function openOnnxSession(path: string, options: OnnxOptions = {}): Promise<OnnxSession> {
  if (!turnOffTelemetry().isOff) {
    // The WebAssembly runtime reports nothing, but it cannot replace a build that the user chose.
    if (options.runtime !== undefined) options.warn?.(TELEMETRY_WARNING);
    else
      return openOnWasm(path, options, `${TELEMETRY_WARNING} Until then models run on WebAssembly, slowly.`);
  }
  const runtime = options.runtime === undefined ? loadInstalledRuntime() : loadOwnRuntime(options.runtime);
  if (!runtime) return openOnWasm(path, options, SLOW_PATH_WARNING);
  const open = async (provider: string): Promise<OnnxSession> => ({
    session: await runtime.InferenceSession.create(path, {
      // What TensorRT cannot run would otherwise go to the CPU.
      executionProviders: provider === 'tensorrt' ? [provider, 'cuda'] : [provider],
      intraOpNumThreads: options.threads ?? 1,
      logSeverityLevel: 4,
      // Idle threads that spin would take the cores from ffmpeg and from other cameras.
      extra: { session: { intra_op: { allow_spinning: '0' } } },
    }),
    Tensor: runtime.Tensor,
    provider,
  });
  // Given a list, ONNX Runtime falls back in silence. Trying one at a time shows which one started.
  for (const provider of options.providers ?? []) {
    if (provider === 'cpu') break;
    try {
      return await open(provider);
    } catch (error) {
      options.warn?.(
        `The ${provider} execution provider did not start (${firstLine(error)}). Set detector.runtime to a build that has it.`,
      );
    }
  }
  return open('cpu').catch((error) => {
    readModel(path);
    throw unusableModel(path, error);
  });
}
