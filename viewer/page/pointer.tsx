// Clicks, drags and tooltips on a canvas.
import type { ComponentChildren, JSX } from 'preact';
import { useRef, useState } from 'preact/hooks';

const DRAG_THRESHOLD_PX = 4;
const TIP_WIDTH_PX = 260;

export interface Point {
  x: number;
  y: number;
}

interface Gestures {
  click(at: Point): void;
  drag(by: Point, at: Point): void;
}

type Handlers = Record<
  'onPointerDown' | 'onPointerMove' | 'onPointerUp' | 'onPointerLeave',
  (event: PointerEvent) => void
>;

export interface Hover extends Point {
  clientX: number;
  clientY: number;
}

export function pointOf(event: MouseEvent): Point {
  const { left, top } = (event.currentTarget as Element).getBoundingClientRect();
  return { x: event.clientX - left, y: event.clientY - top };
}

/** Tells clicks from drags, and says where the pointer rests. */
export function usePointer({ click, drag }: Gestures): [Handlers, Hover | undefined] {
  const press = useRef<{ last: Point; dragged: boolean } | null>(null);
  const [hover, setHover] = useState<Hover | undefined>(undefined);
  const handlers: Handlers = {
    onPointerDown(event) {
      if (event.button !== 0) return;
      (event.currentTarget as Element).setPointerCapture(event.pointerId);
      press.current = { last: pointOf(event), dragged: false };
    },
    onPointerMove(event) {
      const at = pointOf(event);
      if (!press.current) return setHover({ ...at, clientX: event.clientX, clientY: event.clientY });
      const by = { x: at.x - press.current.last.x, y: at.y - press.current.last.y };
      if (!press.current.dragged && Math.hypot(by.x, by.y) < DRAG_THRESHOLD_PX) return;
      press.current = { last: at, dragged: true };
      setHover(undefined);
      drag(by, at);
    },
    onPointerUp(event) {
      if (press.current?.dragged === false) click(pointOf(event));
      press.current = null;
    },
    onPointerLeave() {
      press.current = null;
      setHover(undefined);
    },
  };
  return [handlers, hover];
}

/** Beside the pointer, on whichever side has room. */
export function Tip({ at, children }: { at: Hover; children: ComponentChildren }): JSX.Element {
  const { clientX, clientY } = at;
  const across = clientX + TIP_WIDTH_PX > innerWidth ? 'calc(-100% - 12px)' : '12px';
  const down = clientY > innerHeight / 2 ? 'calc(-100% - 12px)' : '12px';
  const style = { left: `${clientX}px`, top: `${clientY}px`, transform: `translate(${across}, ${down})` };
  return (
    <div class="tip" role="tooltip" style={style}>
      {children}
    </div>
  );
}
