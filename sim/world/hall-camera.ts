// One camera of a hall, with the faults of a real tracker: tracks break when someone is hidden for long, and
// swap when two people cross.
import type { Scenario, ScenarioCamera } from '../../files/scenario.js';
import type { Random } from '../../math/random.js';
import { MAX_PATH_ROWS, PATH_COLUMNS } from '../../protocol/path.js';
import type { Body } from './crowd.js';
import { area, commonArea, detect, outlinesOf, type Outline } from './detections.js';
import { STEP_SECONDS } from './hall-walks.js';
import { observationAlong, pathRow } from './paths.js';
import type { Pinhole } from './pinhole.js';
import { mostSeen, type SimulatedObservation, type Stint } from './truth.js';

interface Track {
  enter: number;
  leave: number;
  rows: number[];
  stints: Stint[];
}

/** A track ends when its person has not been found for this long. */
const LOST_SECONDS = 1.5;
const LEAST_ROWS = 5;
/** Two people cross when their boxes' intersection over union passes this, and may again once they have parted. */
const CROSSING_IOU = 0.45;

export class HallCamera {
  private readonly settings: ScenarioCamera;
  private readonly open = new Map<Body, Track>();
  private readonly ended: Track[] = [];
  private crossing = new Set<string>();
  private knockSeconds: number;
  private readonly crashes: Scenario['network']['crashes'];
  /** Cameras do not take their frames at the same instant. */
  private readonly phase: number;

  constructor(
    private readonly name: string,
    private pinhole: Pinhole,
    private readonly scenario: Scenario,
    private readonly random: Random,
  ) {
    this.settings = scenario.cameras[name];
    this.knockSeconds = this.settings.knock?.atSeconds ?? Infinity;
    this.crashes = scenario.network.crashes.filter(({ camera }) => camera === name);
    this.phase = random.below(20) / 20;
  }

  film(step: number, bodies: readonly Body[]): void {
    const trueSeconds = STEP_SECONDS * (step - 1 + this.phase);
    const seconds = Math.round(100 * (trueSeconds + (this.settings.clockOffsetSeconds ?? 0))) / 100;
    if (trueSeconds >= this.knockSeconds) {
      this.pinhole = this.pinhole.knocked(this.settings.knock!.degrees);
      this.knockSeconds = Infinity;
      this.endTracks(Infinity);
    }
    const isDown = this.crashes.some(
      ({ fromSeconds, untilSeconds }) => fromSeconds <= seconds && seconds <= untilSeconds + STEP_SECONDS,
    );
    this.endTracks(isDown ? Infinity : seconds - LOST_SECONDS);
    if (isDown || seconds < 0 || trueSeconds < 0) return;
    const outlines = outlinesOf(bodies, this.pinhole, this.phase);
    this.swapAtCrossings(outlines);
    outlines.forEach(({ body }, index) => {
      const box = detect(outlines, index, this.random);
      if (!box) return;
      const track = this.open.get(body) ?? { enter: seconds, leave: seconds, rows: [], stints: [] };
      this.open.set(body, track);
      const walker = body.walker.index;
      if (track.stints.at(-1)?.walker !== walker) track.stints.push({ fromSeconds: seconds, walker });
      track.leave = seconds;
      track.rows.push(
        ...pathRow(seconds - track.enter, [box.left, box.top, box.right - box.left, box.bottom - box.top]),
      );
    });
  }

  finish(): SimulatedObservation[] {
    this.endTracks(Infinity);
    const missChance = this.settings.missChance ?? this.scenario.errors.missChance;
    return this.ended
      .filter(({ rows }) => rows.length >= PATH_COLUMNS * LEAST_ROWS && !this.random.chance(missChance))
      .map(({ enter, leave, rows, stints }) => ({
        observation: observationAlong(this.name, enter, leave, Float64Array.from(rows)),
        walker: mostSeen(stints, enter, leave),
        ...(stints.length > 1 && { stints }),
      }));
  }

  private endTracks(lastSeenBeforeSeconds: number): void {
    for (const [body, track] of this.open) {
      if (track.leave >= lastSeenBeforeSeconds && track.rows.length < PATH_COLUMNS * MAX_PATH_ROWS) continue;
      this.open.delete(body);
      this.ended.push(track);
    }
  }

  private swapAtCrossings(outlines: readonly Outline[]): void {
    const crossing = new Set<string>();
    for (let i = 0; i < outlines.length; i++) {
      for (let j = 0; j < i; j++) {
        const [a, b] = [outlines[i], outlines[j]];
        const common = commonArea(a, b);
        if (common === 0) continue;
        const [one, other] = [a.body.walker.index, b.body.walker.index];
        const pair = `${Math.min(one, other)} ${Math.max(one, other)}`;
        if (this.crossing.has(pair)) crossing.add(pair);
        else if (common > CROSSING_IOU * (area(a) + area(b) - common)) {
          crossing.add(pair);
          if (this.random.chance(this.scenario.errors.swapChance)) this.swap(a.body, b.body);
        }
      }
    }
    this.crossing = crossing;
  }

  private swap(a: Body, b: Body): void {
    const [ofA, ofB] = [this.open.get(a), this.open.get(b)];
    if (ofA && ofB) this.open.set(a, ofB).set(b, ofA);
  }
}
