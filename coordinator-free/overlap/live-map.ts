// Keeps one pair's map up to date as people pass: finds it, refines it, and finds it again when a camera is knocked.
import type { FloorMap } from '../../protocol/floor-map.js';
import { busySteps, periodOf } from './busy-steps.js';
import { type CameraPair, findMap, refined, sampleOf } from './camera-pair.js';
import { UPKEEP } from './tuning.js';

export class LiveMap {
  /** People contradict the map, so it is not used. It is kept, in case they were only hidden from one camera. */
  suspended = false;
  /** How many searches running have seen many people match, and found no map. */
  doubts = 0;
  /** The latest busy steps since the map last stopped fitting. */
  private steps: number[] = [];
  private nextStep = -Infinity;
  private stepsSinceFit = 0;
  private stepsSinceCheck = 0;
  private fitEverySteps = UPKEEP.firstSearchSteps;
  private guessCount = 0;

  constructor(public map: FloorMap | undefined) {}

  get inUse(): FloorMap | undefined {
    return this.suspended ? undefined : this.map;
  }

  /**
   * Takes in what both cameras saw up to this time, and says whether it searched or fitted. `guessesNow` gives maps
   * through a third camera.
   */
  update(pair: CameraPair, nowSeconds: number, guessesNow: () => FloorMap[], fromNothing: boolean): boolean {
    const step = Math.floor(nowSeconds / UPKEEP.stepSeconds);
    if (step <= this.nextStep) return false;
    const fresh = busySteps(pair.tracks, periodOf([this.nextStep, step - 1]));
    this.nextStep = step;
    if (fresh.length === 0) return false;
    this.steps = [...this.steps, ...fresh].slice(-UPKEEP.mostSteps);
    this.stepsSinceFit += fresh.length;
    this.stepsSinceCheck += fresh.length;
    if (this.map && this.stepsSinceCheck >= UPKEEP.checkSteps) this.check(pair, this.map);
    const guesses = this.inUse ? [] : guessesNow();
    const isDue = this.stepsSinceFit >= this.fitEverySteps;
    const hasNewGuess = guesses.length > this.guessCount;
    this.guessCount = guesses.length;
    if (isDue) {
      this.stepsSinceFit = 0;
      const most = this.inUse ? UPKEEP.mostSteps / 2 : UPKEEP.mostSearchSteps;
      // Early searches are cheap, and each may be the one that succeeds.
      const growth = this.steps.length < UPKEEP.earlySteps && !this.inUse ? 1 : UPKEEP.searchGrowth;
      this.fitEverySteps = Math.min(most, growth * this.fitEverySteps);
    }
    if (this.inUse && isDue) this.map = refined(pair, this.steps, this.inUse) ?? this.map;
    else if (!this.inUse && (isDue || hasNewGuess))
      this.search(pair, guesses, isDue && (fromNothing || this.suspended));
    return isDue || hasNewGuess;
  }

  private check(pair: CameraPair, map: FloorMap): void {
    const latest = this.steps.slice(-UPKEEP.checkSteps);
    const sample = sampleOf(pair, this.steps.slice(-4 * UPKEEP.checkSteps), map);
    const contradicted = sample?.contradicts(map, periodOf(latest));
    this.stepsSinceCheck = 0;
    if (contradicted === undefined || contradicted === this.suspended) return;
    // Floor points fit badly until the offset is known.
    const mended = contradicted && map.source === 'floor' ? refined(pair, latest, map) : undefined;
    if (mended) return void (this.map = mended);
    this.suspended = contradicted;
    if (!contradicted) return;
    this.steps = latest;
    this.stepsSinceFit = this.fitEverySteps = UPKEEP.firstSearchSteps;
  }

  private search(pair: CameraPair, guesses: readonly FloorMap[], fromNothing: boolean): void {
    const trial = findMap(pair, this.steps, this.map ? [this.map, ...guesses] : guesses, fromNothing);
    this.doubts = trial?.verdict === 'doubtful' ? this.doubts + 1 : 0;
    if (trial?.verdict !== 'overlap') return;
    this.map = trial.map;
    this.suspended = false;
    this.fitEverySteps = UPKEEP.firstSearchSteps;
  }
}
