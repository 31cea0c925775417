// Looks up an edge's handovers and its learnt travel time.
import type { Flow, LearntPassage, Overlap } from '../view-data.js';
import type { Scene } from './scene.js';

/** The same for both directions. A camera's name has no slash. */
export function edgeKey(first: string, second: string): string {
  return first < second ? `${first}/${second}` : `${second}/${first}`;
}

/** By `edgeKey`, in both directions together. */
export function handoversByEdge(flows: readonly Flow[]): Map<string, number> {
  const counts = new Map<string, number>();
  for (const { from, to, final, provisional } of flows) {
    counts.set(edgeKey(from, to), (counts.get(edgeKey(from, to)) ?? 0) + final + provisional);
  }
  return counts;
}

export function passagesBetween(learnt: Scene['learnt'], first: string, second: string): LearntPassage[] {
  const into = (to: string, from: string): LearntPassage[] =>
    learnt.get(to)?.passages.filter((passage) => passage.from === from) ?? [];
  return first === second ? into(first, first) : [...into(second, first), ...into(first, second)];
}

/** Over both directions. Undefined until somebody has been seen to pass. */
export function learntSeconds(learnt: Scene['learnt'], first: string, second: string): number | undefined {
  const passages = passagesBetween(learnt, first, second);
  const people = passages.reduce((sum, passage) => sum + passage.people, 0);
  const total = passages.reduce((sum, passage) => sum + passage.people * passage.typicalSeconds, 0);
  return people > 0 ? total / people : undefined;
}

export function overlapBetween({ overlaps }: Scene, first: string, second: string): Overlap | undefined {
  return overlaps.find(({ cameras }) => edgeKey(...cameras) === edgeKey(first, second));
}
