/** What tells the records of a list apart. Their order means nothing. */
const NAMING_KEYS = ['camera', 'from', 'to', 'kind', 'before', 'after'];

function* figuresOf(value: unknown, path: string): Generator<[string, unknown]> {
  if (typeof value !== 'object' || value === null) return yield [path, value];
  const taken = new Set<string>();
  for (const [key, item] of Object.entries(value)) {
    let name =
      (Array.isArray(value) && NAMING_KEYS.flatMap((naming) => item?.[naming] ?? []).join(' ')) || key;
    while (taken.has(name)) name += "'";
    taken.add(name);
    yield* figuresOf(item, `${path}/${name}`);
  }
}

/** The first few parts of a camera's model that the later one lacks or has changed. */
export function forgotten(before: unknown, after: unknown) {
  const kept = new Map(figuresOf(after, ''));
  const same = (was: unknown, is: unknown) => was === is || Math.abs(Number(was) - Number(is)) < 1e-9;
  const lost = [...figuresOf(before, '')].filter(([path, value]) => !same(value, kept.get(path)));
  return [...new Set(lost.map(([path]) => path.split('/').slice(0, 3).join('/')))].slice(0, 20);
}
