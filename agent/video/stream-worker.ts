// The worker thread that reads a live stream. The detector blocks its own thread, and a stream that had to wait
// for it would fall ever further behind.
import { parentPort, workerData } from 'node:worker_threads';
import { type StreamJob, StreamReader } from './stream-reader.js';

const port = parentPort!;
const reader = new StreamReader(workerData as StreamJob, (message) => port.postMessage(message));
port.on('message', (request: 'requestFrame' | 'stop') => reader[request]());
await reader.run();
port.close();
