// Formats numbers for the page.

const whole = new Intl.NumberFormat('en', { maximumFractionDigits: 0 });

export function formatCount(count: number): string {
  return whole.format(count);
}

export function counted(count: number, one: string, many = `${one}s`): string {
  return `${formatCount(count)} ${count === 1 ? one : many}`;
}

export function formatBytes(bytes: number): string {
  if (bytes < 1e6) return `${Math.round(bytes / 1e3)} kB`;
  return bytes < 1e9 ? `${(bytes / 1e6).toFixed(1)} MB` : `${(bytes / 1e9).toFixed(1)} GB`;
}

/** An energy or a gap, which may be of any size or unknown. */
export function formatEnergy(value: number | null): string {
  if (value === null) return '–';
  if (Math.abs(value) < 1e-9) return '0';
  if (Math.abs(value) < 0.01) return value.toExponential(1);
  return value.toLocaleString('en', { maximumFractionDigits: Math.abs(value) < 1000 ? 2 : 1 });
}

export function clamp(value: number, least: number, most: number): number {
  return Math.max(least, Math.min(most, value));
}

/** A chance is never shown as certain. */
export function formatChance(chance: number): string {
  if (chance < 0.01) return '<1%';
  return chance > 0.99 ? '>99%' : `${Math.round(100 * chance)}%`;
}
