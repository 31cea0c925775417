// The page's entry. A report has its data embedded, and a live page gets it from the server.
import { render } from 'preact';
import type { Snapshot } from '../view-data.js';
import { App } from './app.js';
import { followServer } from './follow-server.js';
import { openScene, type Scene } from './scene.js';
import './styles/frame.css';
import './styles/controls.css';
import './styles/panels.css';
import './styles/pictures.css';
import './styles/site.css';
import './styles/small-screens.css';

const root = document.getElementById('app')!;
const embedded = document.getElementById('snapshot');
const show = (scene: Scene): void => render(<App scene={scene} />, root);

if (embedded) {
  show(openScene(JSON.parse(embedded.textContent!) as Snapshot));
  embedded.remove();
} else {
  render(<p class="empty">Connecting…</p>, root);
  followServer(show);
}
