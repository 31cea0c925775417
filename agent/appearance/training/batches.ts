import type { Random } from '../../../math/random.js';
import { squaredDistance } from '../crops/ranking.js';

/** The thesis's P, K and H. */
const PEOPLE_PER_BATCH = 18;
const VIEWS_PER_PERSON = 4;
const MAX_HARD_POOL = 50;

/** Draws PK batches. Each person is the anchor of one batch in turn. */
export class Batches {
  private readonly everyone: number[];
  private anchors: number[] = [];
  private centres?: readonly Float32Array[];

  /** @param viewCounts How many crops each person has. */
  constructor(
    private readonly viewCounts: readonly number[],
    private readonly random: Random,
  ) {
    this.everyone = viewCounts.map((_, person) => person);
  }

  /** From now on, about half of a batch comes from the people whose centres lie nearest the anchor's. */
  mineHardIdentities(centres: readonly Float32Array[]): void {
    this.centres = centres;
  }

  /** K views of each of P people, the anchor first. A person with fewer views repeats them. */
  next(): { person: number; view: number }[] {
    return this.nextPeople().flatMap((person) => {
      const views = this.random.shuffle(Array.from({ length: this.viewCounts[person] }, (_, view) => view));
      return Array.from({ length: VIEWS_PER_PERSON }, (_, i) => ({ person, view: views[i % views.length] }));
    });
  }

  /** Found when asked for, since a table of all the pools would grow with the square of the people. */
  private hardPoolOf(anchor: number): number[] {
    const { centres } = this;
    if (!centres) return [];
    const distances = centres.map((other) => squaredDistance(centres[anchor], other));
    const others = this.everyone.filter((person) => person !== anchor);
    // A pool of most of the people would be no harder than the rest.
    const size = Math.min(MAX_HARD_POOL, Math.ceil(centres.length / 4));
    return others.sort((a, b) => distances[a] - distances[b]).slice(0, size);
  }

  private nextPeople(): number[] {
    const { everyone, random } = this;
    if (this.anchors.length === 0) this.anchors = random.shuffle([...everyone]);
    const anchor = this.anchors.pop()!;
    const hard = random.shuffle(this.hardPoolOf(anchor));
    const taken = new Set([anchor, ...hard]);
    const rest = random.shuffle(everyone.filter((person) => !taken.has(person)));
    const people = [anchor];
    while (people.length < Math.min(PEOPLE_PER_BATCH, everyone.length)) {
      const fromHard = hard.length > 0 && (rest.length === 0 || random.chance(0.5));
      people.push((fromHard ? hard : rest).pop()!);
    }
    return people;
  }
}
