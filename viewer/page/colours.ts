import type { HealthLevel } from '../view-data.js';
import type { Person } from './stay-index.js';

/** Neighbours in this order differ most, since they are the people who are seen together. */
const FIRST_COLOURS =
  '#4c9aff #ff9f43 #3ecf8e #f368a8 #a78bfa #e6c229 #22c3d6 #f2645a #9bc53d #c9956b #6d75f2 #d76be8'.split(
    ' ',
  );
const GOLDEN_ANGLE_DEGREES = 137.508;
const PERSON_COLOURS = [
  ...FIRST_COLOURS,
  ...Array.from({ length: 48 }, (_, at) => {
    const hue = Math.round(20 + at * GOLDEN_ANGLE_DEGREES) % 360;
    return `hsl(${hue} ${[62, 48, 70][at % 3]}% ${[50, 62, 68, 44][at % 4]}%)`;
  }),
];

export function colourOf({ serial }: Person): string {
  return PERSON_COLOURS[serial % PERSON_COLOURS.length];
}

const THEME_KEYS = [
  ...['card', 'raised', 'line', 'edge', 'text', 'muted', 'accent', 'font'],
  ...['good', 'warning', 'down', 'ended', 'unheard'],
] as const;

export type Theme = Record<(typeof THEME_KEYS)[number] | HealthLevel, string>;

/** The style sheet's variables, for drawing on a canvas. */
export function readTheme(): Theme {
  const style = getComputedStyle(document.documentElement);
  return Object.fromEntries(
    THEME_KEYS.map((key) => [key, style.getPropertyValue(`--${key}`).trim()]),
  ) as Theme;
}
