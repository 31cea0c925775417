// Functions of single numbers. `square`, `hypot` and `asinh` are several times quicker than the built-in
// ones.

/** Added to a divisor that may be 0. */
export const TINY = 1e-9;

export function clamp(value: number, least: number, most: number): number {
  return Math.min(most, Math.max(least, value));
}

export const square = (value: number): number => value * value;
export const hypot = (x: number, y: number): number => Math.sqrt(x * x + y * y);

/** The inverse of `Math.sinh`: like a logarithm for large values, yet smooth through zero and below it. */
export function asinh(value: number): number {
  return Math.log(value + Math.sqrt(1 + value * value));
}
