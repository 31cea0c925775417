import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { Command } from 'commander';
import { expect, test } from 'vitest';
import { baton } from '../support/baton.js';

const NAMES = readdirSync(join(import.meta.dirname, '../../cli/commands')).map((file) => file.slice(0, -3));

const withSubcommands = (command: Command): Command[] => [
  command,
  ...command.commands.flatMap(withSubcommands),
];
const fullName = (command: Command): string =>
  command.parent ? `${fullName(command.parent)} ${command.name()}` : command.name();

test('baton --help lists every command, with an example', async () => {
  const { status, stdout } = await baton(['--help']);
  expect(status).toBe(0);
  const listed = [
    ...stdout
      .split('Commands:')[1]
      .split('Example')[0]
      .matchAll(/^ {2}(\w+)/gm),
  ];
  expect(listed.map(([, name]) => name).sort()).toEqual([...NAMES, 'help'].sort());
  expect(stdout).toMatch(/Examples?:\n {2}baton /);
});

test.each(NAMES)('baton %s --help has examples, which the command accepts', async (name) => {
  const build = async () => {
    const program = new Command('baton').exitOverride();
    (await import(`../../cli/commands/${name}.ts`)).register(program);
    for (const command of withSubcommands(program))
      if (command.commands.length === 0) command.action(() => {});
    return program;
  };
  for (const command of withSubcommands((await build()).commands[0])) {
    let help = '';
    command.configureOutput({ writeOut: (text) => (help += text) }).outputHelp();
    expect(command.description()).not.toBe('');
    const examples = (help.split(/^Examples?:$/m)[1] ?? '').match(/\bbaton( [^\s#|>]+)+/g) ?? [];
    expect(examples.filter((line) => line.startsWith(fullName(command)))).not.toEqual([]);
    for (const example of examples.filter((line) => line.startsWith(`baton ${name}`))) {
      const words = example.match(/'[^']*'|"[^"]*"|\S+/g)!.map((word) => word.replace(/^['"]|['"]$/g, ''));
      await (await build()).parseAsync(words.slice(1), { from: 'user' });
    }
  }
});
