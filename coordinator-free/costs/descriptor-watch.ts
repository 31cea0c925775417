import type { Observation } from '../../protocol/observation.js';

/** Finds, once for each neighbour, that its appearance descriptor is not this camera's. */
export class DescriptorWatch {
  private readonly kinds = new Map<string, string>();
  private readonly reported = new Set<string>();

  constructor(
    private readonly camera: string,
    private readonly notify: (text: string) => void,
  ) {}

  see({ camera, appearance }: Observation): void {
    if (!appearance) return;
    const kind = `"${appearance.descriptor}" (${appearance.values.length} values)`;
    if (this.kinds.get(camera) === kind) return;
    this.kinds.set(camera, kind);
    const own = this.kinds.get(this.camera);
    for (const [other, theirs] of this.kinds) {
      if (own === undefined || theirs === own || this.reported.has(other)) continue;
      this.reported.add(other);
      this.notify(
        `${other} describes people with ${theirs} and ${this.camera} with ${own}, so their appearance is not ` +
          'compared. Give both the same `appearance` setting.',
      );
    }
  }
}
