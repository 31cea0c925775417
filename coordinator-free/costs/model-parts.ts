// Finds the parts of a camera's model.
import type { CameraModel, Passage, View } from '../../protocol/camera-model-codec.js';

export function viewIn({ views }: CameraModel, camera: string): View | undefined {
  return views.find((view) => view.camera === camera);
}

/** The passages from `source` into the model's own camera. */
export function passagesFrom({ camera, passages }: CameraModel, source: string): Passage[] {
  return passages.filter(({ from, to }) => from === source && to === camera);
}
