// PK batches with hard identity mining, as in section 2.2.2 of Ristani's thesis: K crops of each of P people.
import type { Random } from '../../../math/random.js';
import { squaredDistance } from '../crops/ranking.js';

/** P, K and H, with the thesis's values (section 2.3). */
const PEOPLE_PER_BATCH = 18;
const CROPS_PER_PERSON = 4;
const MAX_HARD_POOL = 50;

/** In an epoch, each person in turn is the anchor: the one around whom a batch is drawn. */
export class Batches {
  private readonly everyone: number[];
  private anchors: number[] = [];
  private centroids?: readonly Float32Array[];

  /** @param cropCounts How many crops each person has. */
  constructor(
    private readonly cropCounts: readonly number[],
    private readonly random: Random,
  ) {
    this.everyone = cropCounts.map((_, person) => person);
  }

  /** From now on, about half of a batch comes from the people whose centroids lie nearest the anchor's. */
  mineHardIdentities(centroids: readonly Float32Array[]): void {
    this.centroids = centroids;
  }

  /** K crops of each of P people, the anchor first. A person with fewer crops repeats them. */
  next(): { person: number; crop: number }[] {
    return this.nextPeople().flatMap((person) => {
      const crops = this.random.shuffle(Array.from({ length: this.cropCounts[person] }, (_, crop) => crop));
      return Array.from({ length: CROPS_PER_PERSON }, (_, i) => ({ person, crop: crops[i % crops.length] }));
    });
  }

  /**
   * The hard identity pool: the H people nearest the anchor. It is found on demand, since a table of all the pools
   * would grow with the square of the people.
   */
  private hardPoolOf(anchor: number): number[] {
    const { centroids } = this;
    if (!centroids) return [];
    const distances = centroids.map((other) => squaredDistance(centroids[anchor], other));
    const others = this.everyone.filter((person) => person !== anchor);
    // The thesis has hundreds of people. With few, a pool of 50 would be no harder than the rest, so it is capped.
    const size = Math.min(MAX_HARD_POOL, Math.ceil(centroids.length / 4));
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
      // The hard pool or the random pool, with equal probability.
      const fromHard = hard.length > 0 && (rest.length === 0 || random.chance(0.5));
      people.push((fromHard ? hard : rest).pop()!);
    }
    return people;
  }
}
