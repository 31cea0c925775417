import type { Route } from '../../protocol/camera-model.js';
import { dot, sum } from '../../math/vectors.js';
import type { Node, Scene, Way } from './scene.js';

const PRIOR_PEOPLE = 2;

function chancesBy(way: Way, end: 'from' | 'to'): Map<Node, number> {
  const chances = new Map<Node, number>();
  for (const link of way.candidates) chances.set(link[end], (chances.get(link[end]) ?? 0) + link.chance);
  return chances;
}

/**
 * The second-order route model, as what it adds: how often those who came from one camera went on to
 * another, over how often their exit zones alone would have them do so.
 */
export function fitRoutes(scene: Scene, own: string): Route[] {
  const onward = scene.ways
    .filter((way) => way.from.view.camera === own)
    .map((way) => ({ way, chances: chancesBy(way, 'from') }));
  return scene.ways
    .filter((way) => way.to.view.camera === own)
    .flatMap((inward) => {
      const seen = onward.map(() => 0);
      const expected = onward.map(() => 0);
      for (const [node, came] of chancesBy(inward, 'to')) {
        if (came < 0.01) continue;
        const shares = onward.map(({ way }) =>
          sum(way.components.map(({ passage }) => dot(passage.exitShare, node.exit.zones))),
        );
        const total = sum(shares);
        onward.forEach(({ chances }, i) => {
          seen[i] += came * (chances.get(node) ?? 0);
          expected[i] += (came * node.linkedOut * shares[i]) / total;
        });
      }
      return onward.map(({ way }, i) => ({
        before: inward.from.view.camera,
        after: way.to.view.camera,
        ratio: (seen[i] + PRIOR_PEOPLE) / (expected[i] + PRIOR_PEOPLE),
      }));
    });
}
