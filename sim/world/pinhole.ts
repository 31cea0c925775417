// A pinhole camera above a flat floor. Places are in metres, and points of the picture in fractions of the frame.

export type Point = readonly [number, number];

const ASPECT = 16 / 9;
/** Nothing nearer to the lens than this is seen. */
const NEAREST_METRES = 0.3;
const RADIANS = Math.PI / 180;

export class Pinhole {
  private readonly forward: readonly number[];
  private readonly right: readonly number[];
  private readonly down: readonly number[];
  /** In frame widths. */
  readonly focalLength: number;
  /** Where `project` last put a point. */
  x = 0;
  y = 0;
  depthMetres = 0;

  private constructor(
    readonly position: readonly [number, number, number],
    private readonly panRadians: number,
    private readonly tiltRadians: number,
    private readonly fieldOfViewDegrees: number,
  ) {
    const [east, north] = [Math.cos(panRadians), Math.sin(panRadians)];
    const [level, steep] = [Math.cos(tiltRadians), Math.sin(tiltRadians)];
    this.forward = [east * level, north * level, -steep];
    this.right = [north, -east];
    this.down = [-east * steep, -north * steep, -level];
    this.focalLength = 0.5 / Math.tan((RADIANS * fieldOfViewDegrees) / 2);
  }

  /** `aim` is the place on the floor that is in the middle of the picture. */
  static aimed(position: Pinhole['position'], aim: Point, fieldOfViewDegrees: number): Pinhole {
    const [east, north] = [aim[0] - position[0], aim[1] - position[1]];
    const tiltRadians = Math.atan2(position[2], Math.hypot(east, north));
    return new Pinhole(position, Math.atan2(north, east), tiltRadians, fieldOfViewDegrees);
  }

  /** The same camera, turned sideways by this much and down by half as much. */
  knocked(degrees: number): Pinhole {
    const [pan, tilt] = [this.panRadians + RADIANS * degrees, this.tiltRadians + (RADIANS * degrees) / 2];
    return new Pinhole(this.position, pan, tilt, this.fieldOfViewDegrees);
  }

  /** Sets `x`, `y` and `depthMetres`, and says whether the point is in front of the camera. */
  project(eastMetres: number, northMetres: number, upMetres: number): boolean {
    const { position, forward, right, down, focalLength } = this;
    const east = eastMetres - position[0];
    const north = northMetres - position[1];
    const up = upMetres - position[2];
    const depth = east * forward[0] + north * forward[1] + up * forward[2];
    this.depthMetres = depth;
    this.x = 0.5 + (focalLength * (east * right[0] + north * right[1])) / depth;
    this.y = 0.5 + (ASPECT * focalLength * (east * down[0] + north * down[1] + up * down[2])) / depth;
    return depth > NEAREST_METRES;
  }

  /** Where a place on the floor, or above it, is in the picture, if it is. */
  pictureOf([east, north]: Point, upMetres = 0): Point | undefined {
    const inFront = this.project(east, north, upMetres);
    return inFront && Math.abs(this.x - 0.5) < 0.5 && Math.abs(this.y - 0.5) < 0.5
      ? [this.x, this.y]
      : undefined;
  }
}
