// Random clothes for simulated people.
import type { Random } from '../../math/random.js';

export type Colour = readonly [number, number, number];

export interface Outfit {
  hair: Colour;
  skin: Colour;
  top: Colour;
  /** Stripes, or the shirt under an open jacket. */
  trim: Colour;
  pattern: 'plain' | 'striped' | 'open';
  shortSleeves: boolean;
  bottom: Colour;
  shorts: boolean;
  shoes: Colour;
  backpack: Colour | undefined;
  /** Multiplies the body's width. */
  build: number;
}

const BLACK: Colour = [35, 35, 40];
const GREY: Colour = [120, 120, 125];
const WHITE: Colour = [215, 215, 210];
const NAVY: Colour = [40, 50, 90];
const DENIM: Colour = [70, 95, 135];
const KHAKI: Colour = [165, 145, 110];
const BROWN: Colour = [95, 65, 45];
const BRIGHTS: Colour[] = [
  [175, 45, 45],
  [55, 120, 70],
  [210, 185, 65],
  [60, 120, 195],
  [205, 130, 150],
  [205, 115, 45],
];

// Repeats weight the palettes: on a real street most clothes are dark or neutral.
const TOPS = [BLACK, BLACK, BLACK, GREY, GREY, WHITE, WHITE, NAVY, NAVY, KHAKI, ...BRIGHTS];
const BOTTOMS = [BLACK, BLACK, BLACK, DENIM, DENIM, DENIM, NAVY, NAVY, GREY, KHAKI];
const DRAB = [BLACK, BLACK, BLACK, NAVY, NAVY, GREY, BROWN];
const HAIRS = [BLACK, BLACK, BROWN, BROWN, KHAKI, GREY];

function similarColour([red, green, blue]: Colour, spread: number, random: Random): Colour {
  const shade = random.normal(0, spread);
  const vary = (value: number): number => value * Math.exp(shade + random.normal(0, spread / 2));
  return [vary(red), vary(green), vary(blue)];
}

export function newOutfit(random: Random): Outfit {
  const from = (palette: Colour[]): Colour => similarColour(random.pick(palette), 0.15, random);
  const tone = random.between(0.45, 1);
  return {
    hair: from(HAIRS),
    skin: [225 * tone, 180 * tone, 150 * tone],
    top: from(TOPS),
    trim: from(TOPS),
    pattern: random.pick(['plain', 'plain', 'plain', 'striped', 'open', 'open'] as const),
    shortSleeves: random.chance(0.3),
    bottom: from(BOTTOMS),
    shorts: random.chance(0.15),
    shoes: from([BLACK, BLACK, WHITE, BROWN]),
    backpack: random.chance(0.3) ? from(TOPS) : undefined,
    build: random.between(0.85, 1.15),
  };
}

/** The same person in a plain dark coat and long trousers. */
export function inDrabClothes(outfit: Outfit, random: Random): Outfit {
  const top = similarColour(random.pick(DRAB), 0.15, random);
  return { ...outfit, top, pattern: 'plain', shortSleeves: false, shorts: false };
}

/**
 * One outfit for each walker. `lookAlikes` is the share who wear someone else's clothes in nearly the same
 * shades, with their own hair, shoes and build.
 */
export function chooseOutfits(count: number, lookAlikes: number, random: Random): Outfit[] {
  const outfits: Outfit[] = [];
  for (let i = 0; i < count; i++) {
    const own = newOutfit(random);
    // Walkers are numbered by where and when they start, so a recent one is someone they may meet.
    const model = i > 0 && random.chance(lookAlikes) ? outfits[i - 1 - random.below(Math.min(i, 10))] : own;
    const copy = (colour: Colour): Colour => similarColour(colour, 0.05, random);
    const { pattern, shortSleeves, shorts } = model;
    const clothes = { top: copy(model.top), trim: copy(model.trim), bottom: copy(model.bottom) };
    outfits.push({ ...own, ...clothes, pattern, shortSleeves, shorts });
  }
  return outfits;
}
