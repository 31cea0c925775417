// A canvas component that follows its size, the screen's pixel ratio and the colour scheme.
import type { JSX, RefObject } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { readTheme, type Theme } from './colours.js';

export interface Size {
  width: number;
  height: number;
}

/** Returns true to be called again at the next frame. */
export type Draw = (context: CanvasRenderingContext2D, theme: Theme) => boolean | void;

export function useSize(element: RefObject<HTMLElement | null>): Size {
  const [size, setSize] = useState({ width: 0, height: 0 });
  useLayoutEffect(() => {
    const target = element.current!;
    const measure = (): void => setSize({ width: target.clientWidth, height: target.clientHeight });
    const observer = new ResizeObserver(measure);
    observer.observe(target);
    measure();
    return () => observer.disconnect();
  }, [element]);
  return size;
}

function useTheme(): Theme {
  const [theme, setTheme] = useState(readTheme);
  useEffect(() => {
    const scheme = matchMedia('(prefers-color-scheme: dark)');
    const change = (): void => setTheme(readTheme());
    scheme.addEventListener('change', change);
    return () => scheme.removeEventListener('change', change);
  }, []);
  return theme;
}

/** Drawn again only when `draw` is another function. */
export function Canvas({ width, height, draw }: Size & { draw: Draw }): JSX.Element {
  const canvas = useRef<HTMLCanvasElement>(null);
  const theme = useTheme();
  const scale = devicePixelRatio;
  useLayoutEffect(() => {
    if (width <= 0 || height <= 0) return;
    const context = canvas.current!.getContext('2d')!;
    let frame = 0;
    const paint = (): void => {
      context.save();
      context.scale(scale, scale);
      context.clearRect(0, 0, width, height);
      if (draw(context, theme)) frame = requestAnimationFrame(paint);
      context.restore();
    };
    paint();
    return () => cancelAnimationFrame(frame);
  }, [width, height, draw, theme, scale]);
  return (
    <canvas
      ref={canvas}
      width={Math.max(0, Math.round(width * scale))}
      height={Math.max(0, Math.round(height * scale))}
      style={{ width: `${width}px`, height: `${height}px` }}
    />
  );
}
