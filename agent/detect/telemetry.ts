import { isMainThread } from 'node:worker_threads';

/**
 * ONNX Runtime reports to its maker unless this variable is set when the process opens its first model. Native
 * code does not see a worker's copy of the environment, so a worker can only tell whether it was set in time.
 */
export function turnOffTelemetry(): { isOff: boolean } {
  if (isMainThread) process.env.ORT_DISABLE_TELEMETRY = '1';
  return { isOff: process.env.ORT_DISABLE_TELEMETRY === '1' };
}
