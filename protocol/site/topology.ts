import type { Edge } from './site.js';

/**
 * The camera topology: which cameras an edge joins. A question about one camera takes the same time on a site of any
 * size.
 */
export class Topology {
  private readonly edgesByCamera = new Map<string, Map<string, Edge>>();
  private readonly adjacentByCamera = new Map<string, readonly string[]>();

  constructor(
    edges: readonly Edge[],
    readonly skipCameras: boolean,
  ) {
    for (const edge of edges) {
      const [first, second] = edge.between;
      this.edgesOf(first).set(second, edge);
      this.edgesOf(second).set(first, edge);
    }
  }

  edge(camera: string, other: string): Edge | undefined {
    return this.edgesOf(camera).get(other);
  }

  /** The cameras one edge away. */
  adjacent(camera: string): readonly string[] {
    let adjacent = this.adjacentByCamera.get(camera);
    if (adjacent) return adjacent;
    adjacent = [...this.edgesOf(camera).keys()].filter((other) => other !== camera).sort();
    this.adjacentByCamera.set(camera, adjacent);
    return adjacent;
  }

  /** The cameras that a person passes on a walk of two edges from `camera` to `other`. */
  between(camera: string, other: string): string[] {
    return this.adjacent(camera).filter((middle) => middle !== other && this.edge(middle, other));
  }

  /** The only cameras that `camera` talks to: one edge away, or up to two if links may skip a camera. */
  neighbours(camera: string): string[] {
    const adjacent = this.adjacent(camera);
    if (!this.skipCameras) return [...adjacent];
    const near = new Set([...adjacent, ...adjacent.flatMap((middle) => this.adjacent(middle))]);
    near.delete(camera);
    return [...near].sort();
  }

  private edgesOf(camera: string): Map<string, Edge> {
    let edges = this.edgesByCamera.get(camera);
    if (!edges) this.edgesByCamera.set(camera, (edges = new Map()));
    return edges;
  }
}
