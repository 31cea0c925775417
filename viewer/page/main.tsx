// The page's entry. A report and a drawing have their data embedded, and a live page gets it from the server.
import { render } from 'preact';
import type { Drawing, Snapshot } from '../view-data.js';
import { App } from './app.js';
import { DrawingPage } from './drawing/drawing-page.js';
import { followServer } from './follow-server.js';
import { openScene, type Scene } from './scene.js';
import './styles/frame.css';
import './styles/controls.css';
import './styles/panels.css';
import './styles/pictures.css';
import './styles/site.css';
import './styles/drawing.css';
import './styles/small-screens.css';

const root = document.getElementById('app')!;
const embedded = document.getElementById('snapshot');
const drawing = document.getElementById('drawing');
const show = (scene: Scene): void => render(<App scene={scene} />, root);

if (drawing) {
  render(<DrawingPage drawing={JSON.parse(drawing.textContent!) as Drawing} />, root);
} else if (embedded) {
  show(openScene(JSON.parse(embedded.textContent!) as Snapshot));
  embedded.remove();
} else {
  render(<p class="empty">Connecting…</p>, root);
  followServer(show);
}
