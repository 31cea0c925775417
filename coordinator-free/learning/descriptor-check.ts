import type { Appearance, Observation } from '../../protocol/observation.js';
import { comparable } from '../costs/appearance-likelihood.js';

const kindOf = ({ descriptor, values }: Appearance): string => `"${descriptor}" (${values.length} values)`;

/** Tells the user, once for each neighbour, if its appearance descriptor differs from this camera's. */
export class DescriptorCheck {
  private readonly kinds = new Map<string, Appearance>();
  private readonly reported = new Set<string>();

  constructor(
    private readonly camera: string,
    private readonly notify: (text: string) => void,
  ) {}

  see({ camera, appearance }: Observation): void {
    if (!appearance) return;
    const known = this.kinds.get(camera);
    if (known && comparable(known, appearance)) return;
    this.kinds.set(camera, appearance);
    const own = this.kinds.get(this.camera);
    for (const [other, theirs] of this.kinds) {
      if (!own || comparable(theirs, own) || this.reported.has(other)) continue;
      this.reported.add(other);
      this.notify(
        `${other} describes people with ${kindOf(theirs)} and ${this.camera} with ${kindOf(own)}, so their appearance is not ` +
          'compared. Give both the same `appearance` setting, or embeddings from the same model.',
      );
    }
  }
}
