// The floor maps that a camera knows of: its own, and those that its neighbours have with others.
import type { FloorMap, MapPeriod } from '../../../protocol/floor-map.js';
import type { OtherView } from '../../overlap/neighbourhood.js';
import type { Period } from '../../overlap/track.js';
import { SEARCH, TICK_SECONDS } from '../../overlap/tuning.js';
import { compose, viewsFrom } from '../../overlap/views.js';

export function pairOf(first: string, second: string): FloorMap['cameras'] {
  return first < second ? [first, second] : [second, first];
}

export class Atlas {
  private readonly byCamera = new Map<string, Map<string, readonly MapPeriod[]>>();

  /** Periods whose map is of another pair are taken to have none. */
  set(first: string, second: string, periods: readonly MapPeriod[]): void {
    const pair = pairOf(first, second);
    const checked = periods.map((period) =>
      period.map?.cameras.every((camera, i) => camera === pair[i]) ? period : { ...period, map: null },
    );
    for (const [camera, other] of [pair, [pair[1], pair[0]]]) {
      if (!this.byCamera.has(camera)) this.byCamera.set(camera, new Map());
      if (checked.some(({ map }) => map)) this.byCamera.get(camera)!.set(other, checked);
      else this.byCamera.get(camera)!.delete(other);
    }
  }

  /** The cameras that `camera` has a map with at some time, in sorted order. */
  partnersOf(camera: string): string[] {
    return [...(this.byCamera.get(camera)?.keys() ?? [])].sort();
  }

  has(first: string, second: string): boolean {
    return this.byCamera.get(first)?.has(second) ?? false;
  }

  /** With no time, the latest that there has been. */
  at(first: string, second: string, seconds?: number): FloorMap | undefined {
    const periods = this.byCamera.get(first)?.get(second);
    const period = periods?.findLast(({ fromSeconds, map }) =>
      seconds === undefined ? map : fromSeconds <= seconds,
    );
    return period?.map ?? undefined;
  }

  /** The maps of `other` as `camera` uses them, each for its part of the period. */
  mapsIn(camera: string, other: string, { fromSeconds, untilSeconds }: Period): OtherView['maps'] {
    const periods = this.byCamera.get(camera)?.get(other) ?? [];
    return periods.flatMap(({ fromSeconds: from, map }, i) => {
      // The tick at a boundary belongs to the later period.
      const until = (periods[i + 1]?.fromSeconds ?? Infinity) - TICK_SECONDS;
      const period = {
        fromSeconds: Math.max(from, fromSeconds),
        untilSeconds: Math.min(until, untilSeconds),
      };
      return map && period.fromSeconds <= period.untilSeconds
        ? [{ period, views: viewsFrom(camera, map) }]
        : [];
    });
  }

  /** Through the third cameras that have a map with both, best first. */
  guesses(cameras: FloorMap['cameras'], seconds?: number): FloorMap[] {
    const routes = this.partnersOf(cameras[0]).flatMap((middle) => {
      const [first, second] = cameras.map((camera) => this.at(camera, middle, seconds));
      return first && second ? [{ middle, first, second, walks: Math.min(first.walks, second.walks) }] : [];
    });
    const best = routes.sort((a, b) => b.walks - a.walks).slice(0, SEARCH.trials);
    return best.map(({ middle, first, second }) => compose(cameras, middle, first, second));
  }
}
