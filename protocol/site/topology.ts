import type { Edge, Site } from './site.js';

/** On a site of up to this size, cameras that discover their edges talk to all the others all the time. */
export const MOST_CAMERAS_ALL_TALKING = 13;

/** Whether a live site's cameras discover their edges. A mesh needs a connection for each pair, so it must be small. */
export function discoversEdges({
  cameras,
  edges,
  linking,
}: Pick<Site, 'cameras' | 'edges' | 'linking'>): boolean {
  const all = Object.values(cameras);
  const isLargeMesh =
    all.length > MOST_CAMERAS_ALL_TALKING && all.some(({ address }) => address !== undefined);
  return edges.length === 0 && linking.discover && all.length > 1 && !isLargeMesh;
}

/** In batch mode a site has only the edges that it lists. */
export function topologyOf(
  site: Pick<Site, 'cameras' | 'edges' | 'linking'>,
  mode: 'batch' | 'online',
): Topology {
  const discovers = mode === 'online' && discoversEdges(site);
  return new Topology(
    site.edges,
    site.linking.skipCameras,
    discovers ? Object.keys(site.cameras).sort() : undefined,
  );
}

/**
 * The camera topology: which cameras an edge joins. A question about one camera takes the same time on a site of any
 * size.
 */
export class Topology {
  private readonly edgesByCamera = new Map<string, Map<string, Edge>>();

  constructor(
    edges: readonly Edge[],
    readonly skipCameras: boolean,
    /** All the cameras, if they are to discover their edges. */
    private readonly undiscovered?: readonly string[],
  ) {
    for (const edge of edges) {
      const [first, second] = edge.between;
      this.edgesOf(first).set(second, edge);
      this.edgesOf(second).set(first, edge);
    }
  }

  get discovers(): boolean {
    return this.undiscovered !== undefined;
  }

  /** Any camera may then write to any other, but each talks to only a few at a time. */
  get triesInTurn(): boolean {
    return this.discovers && this.undiscovered!.length > MOST_CAMERAS_ALL_TALKING;
  }

  edge(camera: string, other: string): Edge | undefined {
    return this.edgesOf(camera).get(other);
  }

  /** The cameras one edge away. */
  adjacent(camera: string): string[] {
    return [...this.edgesOf(camera).keys()].filter((other) => other !== camera).sort();
  }

  /** The cameras that a person passes on a walk of two edges from `camera` to `other`. */
  between(camera: string, other: string): string[] {
    return this.adjacent(camera).filter((middle) => middle !== other && this.edge(middle, other));
  }

  /** The only cameras that `camera` may talk to: one edge away, up to two if links may skip a camera, or any to discover edges. */
  neighbours(camera: string): string[] {
    if (this.undiscovered) return this.undiscovered.filter((other) => other !== camera);
    const adjacent = this.adjacent(camera);
    if (!this.skipCameras) return adjacent;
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
