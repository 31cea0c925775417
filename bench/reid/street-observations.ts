// Cuts observations out of the street videos by their true boxes, and scores a descriptor on them.
import { join } from 'node:path';
import { squaredDistance } from '../../agent/appearance/crops/ranking.js';
import { blankImage, resample } from '../../agent/appearance/resample.js';
import type { Image } from '../../agent/frame.js';
import { openSource } from '../../agent/video/open-source.js';
import { sourceSettingsOf } from '../../agent/video/source-settings.js';
import { newHealth } from '../../agent/video/source.js';
import { readMot, type MotRow } from '../../files/mot.js';
import { loadSite } from '../../files/load-site.js';
import type { LabelledObservation } from './labelled-observations.js';

/** About as often as an agent takes a crop, at 7 frames a second. */
const FRAMES_PER_CROP = 2;

/** Linking only compares observations that are near in time. The truth also renames someone who returns after longer. */
const NEAR_SECONDS = 10;

interface TimedObservation extends LabelledObservation {
  enter: number;
  leave: number;
}

function cut(image: Image, { left, top, width, height }: MotRow): Image {
  const crop = blankImage(Math.ceil(width), Math.ceil(height));
  resample(image, [Math.round(left - 1), Math.round(top - 1), crop.widthPx, crop.heightPx], crop);
  return crop;
}

/** The crops inside the true boxes, for each unbroken passage of a person through a camera's view. */
export async function readTrueObservations(folder: string): Promise<TimedObservation[]> {
  const site = loadSite(join(folder, 'site.yaml'));
  const observations: TimedObservation[] = [];
  for (const [camera, name] of Object.keys(site.cameras).entries()) {
    const truth = readMot(join(folder, 'truth', `${name}.txt`));
    const open = new Map<number, { observation: TimedObservation; frame: number }>();
    const { signal } = new AbortController();
    const context = { maxHeightPx: 720, signal, health: newHealth(), notice: () => {} };
    for await (const shot of openSource(sourceSettingsOf(site, name), context)) {
      if (!('frameNumber' in shot) || shot.frameNumber % FRAMES_PER_CROP !== 0) continue;
      for (const row of truth.filter(({ frame }) => frame === shot.frameNumber)) {
        const last = open.get(row.id);
        const goesOn = last?.frame === row.frame - FRAMES_PER_CROP;
        const observation = goesOn
          ? last.observation
          : { person: `${row.id}`, camera, crops: [], enter: shot.timeSeconds, leave: 0 };
        if (!goesOn) observations.push(observation);
        observation.leave = shot.timeSeconds;
        observation.crops.push(cut(shot.image!, row));
        open.set(row.id, { observation, frame: row.frame });
      }
    }
  }
  return observations;
}

/** The share of observations whose most alike observation, of those near in time in other cameras, is the same person. */
export function nearRank1(
  vectors: readonly Float32Array[],
  observations: readonly TimedObservation[],
): number {
  const outcomes = observations.flatMap(({ person, camera, enter, leave }, query) => {
    const near = observations
      .map((observation, i) => ({ ...observation, distance: squaredDistance(vectors[query], vectors[i]) }))
      .filter((other) => other.camera !== camera)
      .filter((other) => Math.max(other.enter - leave, enter - other.leave) < NEAR_SECONDS)
      .sort((a, b) => a.distance - b.distance);
    return near.some((other) => other.person === person) ? [near[0].person === person] : [];
  });
  return outcomes.filter(Boolean).length / outcomes.length;
}
