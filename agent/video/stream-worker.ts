// A thread of its own: the detector blocks its thread, and a stream that waits for it falls behind for good.
import { parentPort, workerData } from 'node:worker_threads';
import { type StreamJob, StreamReader } from './stream-reader.js';

const port = parentPort!;
const reader = new StreamReader(workerData as StreamJob, (news) => port.postMessage(news));
port.on('message', (request: 'want' | 'stop') => reader[request]());
await reader.run();
port.close();
