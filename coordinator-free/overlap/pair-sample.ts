// What two cameras saw in one period, and the maps that can be found from it.
import { determinant, type Homography, invert, multiply } from '../../math/homography.js';
import type { FloorMap } from '../../protocol/floor-map.js';
import { Crowd } from './crowd.js';
import { type Alignment, fitAlignment, type Freedom, matchPeople } from './fit-alignment.js';
import { guessGround } from './guess-ground.js';
import { type Fit, measureFit, sharpness } from './judge-alignment.js';
import { bestSeeds } from './seeds.js';
import { type Period, type Track, tracksIn, widened } from './track.js';
import { ACCEPT, FIT, SEARCH, TICK_SECONDS, UPKEEP } from './tuning.js';

export interface Trial {
  map: FloorMap;
  fit: Fit;
  /** `doubtful`: many people match, but too few or too poorly to rely on. */
  verdict: 'overlap' | 'doubtful' | 'none';
}

interface Scored {
  alignment: Alignment;
  evidence: number;
}

const IDENTITY = [1, 0, 0, 0, 1, 0, 0, 0, 1];

export class PairSample {
  private readonly fewTicks: number[];
  private readonly ticks: number[];

  private constructor(
    private readonly cameras: FloorMap['cameras'],
    private readonly source: FloorMap['source'],
    private readonly own: Crowd,
    private readonly other: Crowd,
  ) {
    this.fewTicks = own.sampleTicks(FIT.trialPoints);
    this.ticks = own.sampleTicks(FIT.mostPoints);
  }

  /** On the grounds that floor points give, or else on guessed ones. Undefined if a camera saw no feet. */
  static of(
    cameras: FloorMap['cameras'],
    tracks: readonly [Iterable<Track>, Iterable<Track>],
    period: Period,
    floors?: FloorMap['toGround'],
  ): PairSample | undefined {
    const periods = [period, widened(period, SEARCH.mostOffsetSeconds)];
    const [own, other] = tracks.map((all, side) => {
      const seen = tracksIn(all, periods[side]);
      const toGround = floors?.[side] ?? guessGround(seen);
      return toGround && new Crowd(seen, toGround, periods[side]);
    });
    return own && other && new PairSample(cameras, floors ? 'floor' : 'learnt', own, other);
  }

  /** Looks for a map from nothing. An offset is looked for only if there is no map without one. */
  search(): Trial | undefined {
    const inStep = this.bestOf(bestSeeds(this.own, this.other, false));
    if (inStep?.verdict === 'overlap') return inStep;
    const offset = this.bestOf(bestSeeds(this.own, this.other, true));
    return (offset?.fit.evidence ?? 0) > (inStep?.fit.evidence ?? 0) ? offset : inStep;
  }

  /** From maps that may be near the truth. */
  searchFrom(guesses: readonly FloorMap[]): Trial | undefined {
    return this.bestOf(guesses.flatMap((map) => this.alignmentOf(map) ?? []));
  }

  /** Floor points leave only the offset to find. It is kept unless another is clearly better. */
  private searchOffset(map: FloorMap): Trial | undefined {
    const at = (offsetSeconds: number): Scored =>
      this.scored({ matrix: IDENTITY, offsetSeconds, noise: map.noise, centre: [0, 0] });
    let best = at(map.offsetSeconds);
    best.evidence = SEARCH.betterOffsetFactor * best.evidence + this.fewTicks.length / 4;
    for (let seconds = -SEARCH.mostOffsetSeconds; seconds <= SEARCH.mostOffsetSeconds; seconds += 0.5) {
      const tried = at(seconds);
      if (tried.evidence > best.evidence) best = tried;
    }
    return this.finish(best.alignment, [0, 0, 0], 'offset');
  }

  refine(map: FloorMap): Trial | undefined {
    if (this.source === 'floor') return this.searchOffset(map);
    const start = this.alignmentOf(map);
    return start && this.finish(start, FIT.refineLooseness, 'mapAndOffset');
  }

  /** Whether people in this part of the period contradict the map. Undefined if they are too few to say. */
  contradicts(map: FloorMap, { fromSeconds, untilSeconds }: Period): boolean | undefined {
    const alignment = this.alignmentOf(map);
    if (!alignment) return true;
    const ticks = this.own.busyTicks.filter(
      (tick) => tick % 2 === 0 && tick * TICK_SECONDS >= fromSeconds && tick * TICK_SECONDS < untilSeconds,
    );
    const { share, commonSeconds } = measureFit(this.own, this.other, alignment, ticks, 2 * TICK_SECONDS);
    if (commonSeconds < UPKEEP.leastCheckSeconds) return undefined;
    return share < UPKEEP.failedShare * (map.source === 'floor' ? UPKEEP.floorShare : map.share);
  }

  private bestOf(starts: readonly Alignment[]): Trial | undefined {
    let best: Scored | undefined;
    for (const start of starts) {
      const tried = this.anneal(start);
      if (tried && tried.evidence > (best?.evidence ?? 0)) best = tried;
    }
    // A map that is right near its seed spreads a little further each time.
    for (let pass = 0; best && pass < FIT.mostPasses; pass++) {
      const again = this.anneal(best.alignment);
      const gain = (again?.evidence ?? 0) / best.evidence;
      if (gain > 1) best = again;
      if (gain < FIT.leastGain) break;
    }
    return best && this.finish(best.alignment, FIT.refineLooseness, 'mapAndOffset');
  }

  private anneal(start: Alignment): Scored | undefined {
    const { own, other, fewTicks } = this;
    const alignment = fitAlignment(
      own,
      other,
      { ...start, noise: 1 },
      fewTicks,
      FIT.looseness,
      'mapAndOffset',
    );
    return alignment && this.scored(alignment);
  }

  private scored(alignment: Alignment): Scored {
    const { own, other } = this;
    let evidence = 0;
    for (const match of matchPeople(own, other, { ...alignment, noise: 1 }, this.fewTicks))
      if (own.isWalking(match.own)) evidence += match.evidence;
    return { alignment, evidence };
  }

  private finish(start: Alignment, loosenesses: readonly number[], freedom: Freedom): Trial | undefined {
    const { cameras, source, own, other, ticks } = this;
    const alignment = fitAlignment(own, other, start, ticks, loosenesses, freedom);
    if (
      !alignment ||
      !Number.isFinite(alignment.noise + alignment.offsetSeconds + determinant(alignment.matrix))
    )
      return undefined;
    const fit = measureFit(
      own,
      other,
      alignment,
      ticks,
      (TICK_SECONDS * own.busyTicks.length) / ticks.length,
    );
    const { offsetSeconds, noise, matrix } = alignment;
    const { walks, share } = fit;
    const error = Number.isFinite(fit.error) ? fit.error : null;
    const toGround = [own.toGround, multiply(matrix, other.toGround)] as const;
    const map = { cameras, toGround, offsetSeconds, noise, source, walks, share, error };
    return { map, fit, verdict: this.verdictOn(alignment, fit) };
  }

  private verdictOn(
    alignment: Alignment,
    { walks, walkSeconds, share, error, width, matches }: Fit,
  ): Trial['verdict'] {
    if (walkSeconds < ACCEPT.leastWalkSeconds || share < ACCEPT.doubtfulShare) return 'none';
    const { matrix, offsetSeconds } = alignment;
    if (determinant(matrix) <= 0 || Math.abs(offsetSeconds) > SEARCH.mostOffsetSeconds + 1) return 'none';
    const isLone = walks < ACCEPT.leastWalks;
    const fits =
      share >= (isLone ? ACCEPT.loneShare : ACCEPT.leastShare) &&
      error <= ACCEPT.mostError &&
      width >= ACCEPT.leastWidthErrors * error &&
      alignment.noise <= ACCEPT.mostNoise;
    const leastSharpness = isLone ? ACCEPT.loneSharpness : ACCEPT.leastSharpness;
    const isEnough = !isLone || walkSeconds >= ACCEPT.loneWalkSeconds;
    if (fits && isEnough && sharpness(this.own, this.other, alignment, matches) >= leastSharpness)
      return 'overlap';
    // People who walk from one view into the next match at some offset too, and that is no cause for a warning.
    return Math.abs(offsetSeconds) < ACCEPT.wrongOffsetSeconds && alignment.noise <= ACCEPT.mostNoise
      ? 'doubtful'
      : 'none';
  }

  private alignmentOf({ toGround: [first, second], offsetSeconds, noise }: FloorMap): Alignment | undefined {
    const toOwnGround: Homography = multiply(this.own.toGround, invert(first));
    const matrix = multiply(multiply(toOwnGround, second), invert(this.other.toGround));
    const size = Math.hypot(...matrix);
    return size > 0 && size < Infinity
      ? { matrix: matrix.map((value) => value / size), offsetSeconds, noise, centre: [0, 0] }
      : undefined;
  }
}
