// Loaded before the built command, it prints what the command would parse. --help leaves too much out.
import { createRequire } from 'node:module';

const { Command } = createRequire(process.argv[1])('commander');

const SAMPLES = ['0', '0.5', '1', '10', '200', '1000', '65535', '1000000', '640x480', 'text'];

/** Of a free value, the samples that its parser takes. */
function accepted({ argChoices, parseArg }) {
  if (argChoices || !parseArg) return argChoices;
  const taken = SAMPLES.filter((sample) => {
    try {
      parseArg(sample);
      return true;
    } catch {
      return false;
    }
  });
  return taken.length < SAMPLES.length ? taken : undefined;
}

function defaultOf({ defaultValue, defaultValueDescription, description }) {
  // One that is described in words depends on the machine.
  if (defaultValueDescription !== undefined) return undefined;
  const stated = /\(default: (\d+)[),;]/.exec(description);
  return defaultValue ?? (stated ? Number(stated[1]) : undefined);
}

function* entriesOf(command, name) {
  const demands = [
    ...command.registeredArguments.flatMap(({ required }, at) => (required ? `argument ${at + 1}` : [])),
    ...command.options.flatMap((flag) =>
      flag.mandatory && flag.defaultValue === undefined ? flag.long : [],
    ),
  ];
  yield [name, { demands }];
  for (const [at, argument] of command.registeredArguments.entries())
    yield [
      `${name} argument ${at + 1}`,
      { accepts: accepted(argument), fixed: { default: defaultOf(argument) } },
    ];
  const flagsOf = (keys) => command.options.filter((flag) => keys.includes(flag.attributeName()));
  for (const flag of command.options) {
    const implied = flagsOf(Object.keys(flag.implied ?? {})).map(({ long }) => `implies ${long}`);
    const repeats = Array.isArray(flag.argChoices || accepted(flag) ? null : flag.parseArg?.('text'));
    const entry = {
      accepts: accepted(flag),
      has: [...implied, ...(repeats ? ['may be repeated'] : [])],
      demands: flagsOf(flag.conflictsWith).map(({ long }) => `no ${long}`),
      fixed: { takesValue: flag.required, default: defaultOf(flag), variable: flag.envVar },
    };
    for (const spelling of [flag.long, flag.short]) if (spelling) yield [`${name} ${spelling}`, entry];
  }
  for (const inner of command.commands)
    for (const word of [inner.name(), ...inner.aliases()]) yield* entriesOf(inner, `${name} ${word}`);
}

Command.prototype.parseAsync = async function () {
  const withoutEmptyLists = (_key, value) => (Array.isArray(value) && value.length === 0 ? undefined : value);
  console.log(JSON.stringify(Object.fromEntries(entriesOf(this, this.name())), withoutEmptyLists));
};
