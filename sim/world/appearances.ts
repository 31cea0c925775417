// Each stay is pictured a few times, and the pictures go through the describers that agents use.
import type { Describer } from '../../agent/appearance/describer.js';
import type { Image } from '../../agent/frame.js';
import type { Random } from '../../math/random.js';
import type { Scenario } from '../../files/scenario.js';
import type { Velocity } from '../../protocol/observation.js';
import type { CropLibrary } from './crop-library.js';
import {
  drawFigure,
  drawScenery,
  FIGURE_HEIGHT_PX,
  FIGURE_WIDTH_PX,
  type Picture,
  type Pose,
} from './figure.js';
import { randomFor } from './layout.js';
import { expose, opticsOf, shifted } from './optics.js';
import { dress } from './outfits.js';
import type { Sighting } from './sightings.js';

function facing([rightward, downward]: Velocity): Pose['facing'] {
  if (Math.abs(rightward) > Math.abs(downward)) return 'side';
  return downward > 0 ? 'front' : 'back';
}

function blankFigure(): Picture {
  const rgb = new Uint8Array(3 * FIGURE_WIDTH_PX * FIGURE_HEIGHT_PX);
  return { widthPx: FIGURE_WIDTH_PX, heightPx: FIGURE_HEIGHT_PX, rgb, mask: new Uint8Array(rgb.length / 3) };
}

/** Gives two pictures of a sighting, as it enters and as it leaves. They last until the next call. */
export function createPhotographer(
  scenario: Scenario,
  walkerCount: number,
  seed: string,
  crops?: CropLibrary,
): (sighting: Sighting) => Picture[] {
  const cameras = new Map(
    Object.keys(scenario.cameras).map((name, index) => [name, { index, ...opticsOf(scenario, name) }]),
  );
  const outfits = dress(walkerCount, scenario.walkers.lookAlikes, randomFor(seed, 'outfits'));
  const people = crops && randomFor(seed, 'people').shuffle([...crops]);
  const canvases = [blankFigure(), blankFigure()];

  function picture({ observation, walker }: Sighting, end: number, random: Random): Picture {
    const camera = cameras.get(observation.camera)!;
    if (people && walker !== undefined) {
      const byCamera = people[walker % people.length];
      const crop = random.pick(byCamera[camera.index % byCamera.length])();
      return { ...crop, rgb: Uint8Array.from(crop.rgb) };
    }
    const image = canvases[end];
    drawScenery(image, shifted(camera.wall, 0.1, random), shifted(camera.ground, 0.1, random), random);
    if (walker === undefined) return image;
    const pose = {
      facing: facing((end === 0 ? observation.enterVelocity : observation.leaveVelocity)!),
      fromAbove: scenario.cameras[observation.camera].view === 'stairs',
    };
    drawFigure(image, outfits[walker], pose, random);
    return image;
  }

  return (sighting) => {
    const random = randomFor(seed, 'light', sighting.observation.id);
    const { gain, noise } = cameras.get(sighting.observation.camera)!;
    const light = shifted(gain, scenario.lighting.variation, random);
    return [0, 1].map((end) => {
      const image = picture(sighting, end, random);
      expose(image, light, noise, random);
      return image;
    });
  };
}

/** Describes a stay from its pictures, as an agent would. */
export function createStayDescriber(describer: Describer): (pictures: Image[]) => Promise<Float32Array> {
  const view = new Float32Array(describer.length);
  const mean = new Float32Array(describer.length);
  return async (pictures) => {
    mean.fill(0);
    for (const image of pictures) {
      await describer.describe(image, 0, 0, image.widthPx, image.heightPx, view);
      for (let i = 0; i < mean.length; i++) mean[i] += view[i] / pictures.length;
    }
    return describer.summarise(mean.slice());
  };
}
