// The still with the shapes on it. A click adds a point to the chosen shape, and a drag moves one.
import type { JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';
import { clamp } from '../numbers.js';
import type { Corner, Shape } from './shapes.js';

/** A point this near the picture's edge goes onto it, so that no strip is left out by accident. */
const SNAP_SHARE = 0.012;
const MOST_HEIGHT_VH = 78;

interface Props {
  still: string;
  shapes: Shape[];
  chosen?: Shape;
  setCorners(corners: Corner[]): void;
  onUnreadable(): void;
}

export function Still({ still, shapes, chosen, setCorners, onUnreadable }: Props): JSX.Element {
  const frame = useRef<HTMLDivElement>(null);
  const [aspect, setAspect] = useState(16 / 9);
  const cornerAt = ({ clientX, clientY }: MouseEvent): Corner => {
    const { left, top, width, height } = frame.current!.getBoundingClientRect();
    const [x, y] = [(clientX - left) / width, (clientY - top) / height].map((share) => {
      const snaps = chosen?.kind !== 'floor' && Math.abs(share - 0.5) > 0.5 - SNAP_SHARE;
      return Number(clamp(share, 0, 1).toFixed(snaps ? 0 : 4));
    });
    return { x, y };
  };
  const drag = (at: number) => (event: PointerEvent) => {
    if ((event.currentTarget as Element).hasPointerCapture(event.pointerId))
      setCorners(chosen!.corners.with(at, { ...chosen!.corners[at], ...cornerAt(event) }));
  };
  const placed = ({ x, y }: Corner): { left: string; top: string } => ({
    left: `${100 * x}%`,
    top: `${100 * y}%`,
  });
  const middleOf = ({ corners }: Shape): Corner => {
    const mean = (axis: 'x' | 'y'): number =>
      corners.reduce((sum, corner) => sum + corner[axis], 0) / corners.length;
    return { x: mean('x'), y: mean('y') };
  };
  return (
    <div
      ref={frame}
      class="still"
      style={{ maxWidth: `${MOST_HEIGHT_VH * aspect}vh` }}
      onClick={(event) => chosen && setCorners([...chosen.corners, cornerAt(event)])}
    >
      <img
        src={still}
        alt="The camera's picture"
        draggable={false}
        onError={onUnreadable}
        onLoad={({ currentTarget }) => setAspect(currentTarget.naturalWidth / currentTarget.naturalHeight)}
      />
      <svg viewBox="0 0 1 1" preserveAspectRatio="none" aria-hidden="true">
        {shapes.map(
          ({ kind, corners }, at) =>
            kind !== 'floor' && (
              <polygon
                key={at}
                class={`of-${kind}`}
                points={corners.map(({ x, y }) => `${x},${y}`).join(' ')}
              />
            ),
        )}
      </svg>
      {shapes
        .filter(({ kind, corners }) => kind === 'zone' && corners.length > 2)
        .map((shape, at) => (
          <span key={at} class="tag" style={placed(middleOf(shape))}>
            {shape.name}
          </span>
        ))}
      {shapes
        .filter((shape) => shape === chosen || shape.kind === 'floor')
        .flatMap((shape) =>
          shape.corners.map((corner, at) => (
            <i
              class={`corner of-${shape.kind} ${shape === chosen ? 'movable' : ''}`}
              style={placed(corner)}
              onPointerDown={({ currentTarget, pointerId }) => currentTarget.setPointerCapture(pointerId)}
              onPointerMove={drag(at)}
              onClick={(event) => event.stopPropagation()}
            >
              {shape.kind === 'floor' && at + 1}
            </i>
          )),
        )}
    </div>
  );
}
