import { defaultDescriber } from '../../agent/appearance/default-describer.js';
import { ObservationBuilder } from '../../agent/observations/observation-builder.js';
import { CameraTracker } from '../../agent/trackers/camera-tracker.js';
import type { FrameWithRate } from '../../agent/frame.js';
import type { MotRow } from '../../files/mot.js';
import type { Observation } from '../../protocol/observation.js';
import { matchFrames } from '../../evaluation/clear.js';
import { compare } from '../../evaluation/comparison.js';
import { groupBy } from '../../math/collections.js';

/** One camera's observations as an agent makes them, with their boxes. */
export class RecordedObservations {
  readonly observations: Observation[] = [];
  private readonly boxes = new Map<string, Omit<MotRow, 'id'>[]>();
  private readonly builder: ObservationBuilder;
  private readonly tracker: CameraTracker;

  constructor(
    readonly camera: string,
    readonly truth: MotRow[],
    hindsight: boolean,
  ) {
    this.builder = new ObservationBuilder(
      {
        observation: (observation, inView) => void (inView || this.observations.push(observation)),
        boxes: (id, values) => {
          const boxes = this.boxes.get(id) ?? [];
          for (let at = 0; at < values.length; at += 5) {
            const [frame, left, top, width, height] = values.subarray(at, at + 5);
            boxes.push({ frame, left, top, width, height });
          }
          this.boxes.set(id, boxes);
        },
      },
      { camera, firstObservationNumber: 1, keepBoxes: true, describer: defaultDescriber },
    );
    this.tracker = new CameraTracker('default', this.builder, hindsight);
  }

  step(frame: FrameWithRate): Promise<void> {
    return this.builder.afterStep(frame, this.tracker.step(frame));
  }

  finish(): Promise<void> {
    this.tracker.finish();
    return this.builder.finish();
  }

  /** Where two observations of one identity share a frame, the later box is left out, as a MOT file requires. */
  rows(idOf: (observation: string) => number): MotRow[] {
    const rows = [...this.boxes].flatMap(([name, boxes]) => boxes.map((box) => ({ ...box, id: idOf(name) })));
    return [...groupBy(rows, ({ frame, id }) => `${frame} ${id}`).values()].map(([first]) => first);
  }

  /** For each observation that matches any true box, the person whom it matches most often. */
  truePeople(): Map<string, number> {
    const names = [...this.boxes.keys()];
    const result = this.rows((name) => names.indexOf(name));
    const { sequences, personIds, identityIds } = compare([{ result, truth: this.truth }], true);
    const matches = matchFrames(sequences[0]).flatMap(({ matches, people, identities }) =>
      matches.map(({ truth, result }) => ({
        name: names[identityIds[identities[result]]],
        person: personIds[people[truth]],
      })),
    );
    return new Map(
      [...groupBy(matches, ({ name }) => name)].map(([name, own]) => {
        const votes = [...groupBy(own, ({ person }) => person).values()];
        return [name, votes.sort((a, b) => b.length - a.length)[0][0].person];
      }),
    );
  }
}
