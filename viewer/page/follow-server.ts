// The live page's connection to `baton view`.
import type { Snapshot, Update } from '../view-data.js';
import { openScene, type Scene, updateScene } from './scene.js';

const RETRY_MS = 2000;
/** The server sends an update twice a second, even if nothing has changed. */
const SILENCE_MS = 30_000;

/** Shows each state of the live site. After any break it starts again from a snapshot. */
export function followServer(show: (scene: Scene) => void): void {
  let scene: Scene | undefined;
  let source: EventSource | undefined;
  let timer: number | undefined;
  const after = (delayMs: number, action: () => void): void => {
    clearTimeout(timer);
    timer = setTimeout(action, delayMs);
  };
  const lose = (): void => {
    source?.close();
    if (scene) show((scene = { ...scene, stale: true }));
    after(RETRY_MS, connect);
  };
  const hear = (next: Scene): void => {
    show((scene = next));
    after(SILENCE_MS, lose);
  };
  const connect = (): void => {
    source?.close();
    clearTimeout(timer);
    // A hidden tab would use up one of the browser's six connections to the server.
    if (document.hidden) return;
    source = new EventSource('events');
    source.addEventListener('snapshot', ({ data }) => hear(openScene(JSON.parse(data) as Snapshot, scene)));
    source.addEventListener('update', ({ data }) => hear(updateScene(scene!, JSON.parse(data) as Update)));
    source.addEventListener('error', lose);
    after(SILENCE_MS, lose);
  };
  document.addEventListener('visibilitychange', connect);
  connect();
}
