// Each person's colour, and the theme's colours.
import type { HealthLevel } from '../view-data.js';
import type { Person } from './observation-index.js';

/** Successive hues differ most, since successive people are often in view together. */
const HUES = [
  ...[0x4c9aff, 0xff9f43, 0x3ecf8e, 0xf368a8, 0xa78bfa, 0xe6c229],
  ...[0x22c3d6, 0xf2645a, 0x9bc53d, 0xc9956b, 0x6d75f2, 0xd76be8],
];
const SHADES = [
  (channel: number): number => channel,
  (channel: number): number => 0.5 * (channel + 240),
  (channel: number): number => 0.7 * channel,
];
/** Each hue is used three times: plain, pale and dark. */
const PERSON_COLOURS = SHADES.flatMap((_, repeat) =>
  HUES.map((hue, at) => {
    const shade = SHADES[repeat === 0 ? 0 : 1 + ((repeat + at) % 2)];
    return `rgb(${[16, 8, 0].map((bits) => Math.round(shade((hue >> bits) & 255))).join(' ')})`;
  }),
);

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
