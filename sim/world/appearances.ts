// The appearance of simulated observations. Each gets two crops, which go through the agents' own describers.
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
  type MaskedCrop,
  type Pose,
} from './figure.js';
import { randomFor } from './random-for.js';
import { expose, opticsOf, relit } from './optics.js';
import { cameraLook, DRAB_SHARE, HardView } from './hard-looks.js';
import { chooseOutfits, inDrabClothes, type Outfit } from './outfits.js';
import { walkerAt, type SimulatedObservation } from './truth.js';

/** A track that swaps people gets more crops, so that each of them shows in its descriptor. */
const [CROPS, CROPS_WITH_SWAPS] = [2, 6];

function facing([rightward, downward]: Velocity): Pose['facing'] {
  if (Math.abs(rightward) > Math.abs(downward)) return 'side';
  return downward > 0 ? 'front' : 'back';
}

function blankFigure(): MaskedCrop {
  const rgb = new Uint8Array(3 * FIGURE_WIDTH_PX * FIGURE_HEIGHT_PX);
  return { widthPx: FIGURE_WIDTH_PX, heightPx: FIGURE_HEIGHT_PX, rgb, mask: new Uint8Array(rgb.length / 3) };
}

function outfitsOf({ walkers, looks }: Scenario, count: number, seed: string): Outfit[] {
  const outfits = chooseOutfits(count, walkers.lookAlikes, randomFor(seed, 'outfits'));
  if (looks === 'easy') return outfits;
  const random = randomFor(seed, 'coats');
  return outfits.map((outfit) => (random.chance(DRAB_SHARE) ? inDrabClothes(outfit, random) : outfit));
}

/**
 * Returns a function that gives an observation's crops, from its entry to its exit. Their pixels are
 * overwritten by the next call.
 */
export function createCropRenderer(
  scenario: Scenario,
  walkerCount: number,
  seed: string,
  library?: CropLibrary,
): (simulated: SimulatedObservation) => MaskedCrop[] {
  const cameras = new Map(
    Object.keys(scenario.cameras).map((name, index) => [
      name,
      { index, ...opticsOf(scenario, name), look: cameraLook(randomFor(scenario.name, name, 'look')) },
    ]),
  );
  const outfits = outfitsOf(scenario, walkerCount, seed);
  const people = library && randomFor(seed, 'people').shuffle([...library]);
  const canvases = Array.from({ length: CROPS_WITH_SWAPS }, blankFigure);

  function cropAt(simulated: SimulatedObservation, index: number, count: number, random: Random): MaskedCrop {
    const { observation, stints } = simulated;
    const seconds = observation.enter + ((index + 0.5) / count) * (observation.leave - observation.enter);
    const walker = stints ? walkerAt(stints, seconds) : simulated.walker;
    const camera = cameras.get(observation.camera)!;
    if (people && walker !== undefined) {
      const byCamera = people[walker % people.length];
      const real = random.pick(byCamera[camera.index % byCamera.length])();
      return { ...real, rgb: Uint8Array.from(real.rgb) };
    }
    const image = canvases[index];
    drawScenery(image, relit(camera.wall, 0.1, random), relit(camera.ground, 0.1, random), random);
    if (walker === undefined) return image;
    const pose = {
      facing: facing((index < count / 2 ? observation.enterVelocity : observation.leaveVelocity)!),
      fromAbove: scenario.cameras[observation.camera].view === 'stairs',
    };
    if (scenario.looks === 'easy') drawFigure(image, outfits[walker], pose, random);
    else {
      const view = new HardView(camera.look, randomFor(seed, 'view', observation.id));
      view.draw(image, outfits[walker], pose, camera.wall, random);
    }
    return image;
  }

  return (simulated) => {
    const random = randomFor(seed, 'light', simulated.observation.id);
    const { gain, noise } = cameras.get(simulated.observation.camera)!;
    const light = relit(gain, scenario.lighting.variation, random);
    const count = simulated.stints ? CROPS_WITH_SWAPS : CROPS;
    return Array.from({ length: count }, (_, index) => {
      const image = cropAt(simulated, index, count, random);
      expose(image, light, noise, random);
      return image;
    });
  };
}

/** Returns a function that computes an observation's descriptor from its crops, as an agent would. */
export function createObservationDescriber(describer: Describer): (crops: Image[]) => Promise<Float32Array> {
  const ofCrop = new Float32Array(describer.length);
  const mean = new Float32Array(describer.length);
  return async (crops) => {
    mean.fill(0);
    for (const image of crops) {
      await describer.describe(image, 0, 0, image.widthPx, image.heightPx, ofCrop);
      for (let i = 0; i < mean.length; i++) mean[i] += ofCrop[i] / crops.length;
    }
    return describer.summarise(mean.slice());
  };
}
