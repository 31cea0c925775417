/** What a program may rely on about one command, flag, key, column, topic or metric. */
export interface Entry {
  /** It may come to take more, but never less. With none, it takes anything. */
  accepts?: unknown[];
  /** The types that a reader must handle. There may never be another. */
  gives?: string[];
  /** Values or labels that must all still appear. */
  has?: unknown[];
  /** What a user must give or must avoid. There may never be more. */
  demands?: string[];
  least?: number;
  most?: number;
  /** Defaults, positions and the like. */
  fixed?: Record<string, unknown>;
}

export type Surface = Record<string, Entry>;

const show = (value: unknown) => JSON.stringify(value);
const beyond = (some: unknown[] = [], others: unknown[] = []) =>
  some.filter((value) => !others.includes(value)).map(show);

/** Each way in which `current` would fail a program written against `released`. */
export function breaks(released: Surface, current: Surface): string[] {
  return Object.entries(released).flatMap(([name, was]) => {
    const is = current[name];
    if (!is) return `${name} is gone`;
    const faults = [
      ...(is.accepts && !was.accepts ? [`accepts only ${show(is.accepts)}`] : []),
      ...(is.accepts ? beyond(was.accepts, is.accepts) : []).map((value) => `no longer accepts ${value}`),
      ...beyond(is.gives, was.gives).map((type) => `gives ${type}, and gave ${show(was.gives)}`),
      ...beyond(was.has, is.has).map((value) => `no longer has ${value}`),
      ...beyond(is.demands, was.demands).map((demand) => `now demands ${demand}`),
      ...((is.least ?? -Infinity) > (was.least ?? -Infinity) ? [`must now be at least ${is.least}`] : []),
      ...((is.most ?? Infinity) < (was.most ?? Infinity) ? [`must now be at most ${is.most}`] : []),
      ...Object.entries(was.fixed ?? {})
        .filter(([key, value]) => show(value) !== show(is.fixed?.[key]))
        .map(([key, value]) => `has ${key} ${show(is.fixed?.[key])}, and had ${show(value)}`),
    ];
    return faults.map((fault) => `${name} ${fault}`);
  });
}

export function add(surface: Surface, name: string, list: 'gives' | 'has', value: unknown) {
  const values: unknown[] = ((surface[name] ??= {})[list] ??= []);
  if (!values.includes(value)) values.push(value);
  values.sort();
}

/** Notes every key of a JSON value, with its type. */
export function addJson(surface: Surface, name: string, value: unknown) {
  add(surface, name, 'gives', value === null ? 'null' : Array.isArray(value) ? 'array' : typeof value);
  if (Array.isArray(value)) for (const item of value) addJson(surface, `${name}[]`, item);
  else if (typeof value === 'object' && value !== null)
    for (const [key, item] of Object.entries(value)) addJson(surface, `${name}.${key}`, item);
}

/** JSON with an entry to a line. */
export function surfaceText(surface: Surface) {
  const lines = Object.keys(surface)
    .sort()
    .map((name) => `  ${show(name)}: ${show(surface[name])}`);
  return `{\n${lines.join(',\n')}\n}\n`;
}
