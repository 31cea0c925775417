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

/** About as often as an agent looks, at 7 frames a second. */
const FRAMES_PER_VIEW = 2;

/** Linking only compares stays that are near in time. The truth also renames someone who returns after longer. */
const NEAR_SECONDS = 10;

interface TimedObservation extends LabelledObservation {
  enter: number;
  leave: number;
}

function cut(image: Image, { left, top, width, height }: MotRow): Image {
  const view = blankImage(Math.ceil(width), Math.ceil(height));
  resample(image, [Math.round(left - 1), Math.round(top - 1), view.widthPx, view.heightPx], view);
  return view;
}

/** The pixels inside the true boxes of a site's videos, for each unbroken stay of a person in a camera. */
export async function readTrueObservations(folder: string): Promise<TimedObservation[]> {
  const site = loadSite(join(folder, 'site.yaml'));
  const stays: TimedObservation[] = [];
  for (const [camera, name] of Object.keys(site.cameras).entries()) {
    const truth = readMot(join(folder, 'truth', `${name}.txt`));
    const open = new Map<number, { stay: TimedObservation; frame: number }>();
    const { signal } = new AbortController();
    const context = { maxHeightPx: 720, signal, health: newHealth(), notice: () => {} };
    for await (const shot of openSource(sourceSettingsOf(site, name), context)) {
      if (!('frameNumber' in shot) || shot.frameNumber % FRAMES_PER_VIEW !== 0) continue;
      for (const row of truth.filter(({ frame }) => frame === shot.frameNumber)) {
        const last = open.get(row.id);
        const goesOn = last?.frame === row.frame - FRAMES_PER_VIEW;
        const stay = goesOn
          ? last.stay
          : { person: `${row.id}`, camera, views: [], enter: shot.timeSeconds, leave: 0 };
        if (!goesOn) stays.push(stay);
        stay.leave = shot.timeSeconds;
        stay.views.push(cut(shot.image!, row));
        open.set(row.id, { stay, frame: row.frame });
      }
    }
  }
  return stays;
}

/** The share of stays whose most alike stay, of those near in time in other cameras, is the same person. */
export function nearRank1(vectors: readonly Float32Array[], stays: readonly TimedObservation[]): number {
  const outcomes = stays.flatMap(({ person, camera, enter, leave }, query) => {
    const near = stays
      .map((stay, i) => ({ ...stay, distance: squaredDistance(vectors[query], vectors[i]) }))
      .filter((other) => other.camera !== camera)
      .filter((other) => Math.max(other.enter - leave, enter - other.leave) < NEAR_SECONDS)
      .sort((a, b) => a.distance - b.distance);
    return near.some((other) => other.person === person) ? [near[0].person === person] : [];
  });
  return outcomes.filter(Boolean).length / outcomes.length;
}
