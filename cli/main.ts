#!/usr/bin/env node
// The `baton` command: loads the subcommand, and turns errors into a message and an exit status.
import { Command, CommanderError } from 'commander';
import { createRequire } from 'node:module';
import { inspect } from 'node:util';
import { turnOffTelemetry } from '../agent/detect/telemetry.js';
import { InputError, messageOf } from '../protocol/input-error.js';
import { redact, rememberLoginIn } from '../protocol/secrets.js';

const COMMANDS = [
  'run',
  'agent',
  'link',
  'solve',
  'track',
  'eval',
  'learn',
  'reid',
  'sim',
  'experiment',
  'view',
  'render',
  'draw',
  'export',
  'forget',
  'init',
  'doctor',
  'deploy',
];

async function buildProgram(asked: string | undefined): Promise<Command> {
  const { version } = createRequire(import.meta.url)('../../package.json') as { version: string };
  const program = new Command('baton')
    .description('A smart-camera network with no coordinator.')
    .version(version)
    .addHelpText('after', '\nExample:\n  baton run site.yaml --out out')
    .configureOutput({ outputError: (text, write) => write(redact(text)) })
    .exitOverride();
  // Loading only the command asked for keeps start-up quick and an agent small.
  for (const name of asked !== undefined && COMMANDS.includes(asked) ? [asked] : COMMANDS) {
    const command = (await import(`./commands/${name}.js`)) as { register(program: Command): void };
    command.register(program);
  }
  return program;
}

function exitStatusOf(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : 2;
  console.error(redact(process.env.BATON_DEBUG ? inspect(error) : `baton: ${messageOf(error)}`));
  return error instanceof InputError ? 2 : 1;
}

turnOffTelemetry();
// An error may quote a misplaced argument, so any login among the arguments is masked from the start.
process.argv.slice(2).forEach(rememberLoginIn);

// A reader such as `head` may close the pipe early, which is no failure.
process.stdout.on('error', (error: NodeJS.ErrnoException) => process.exit(error.code === 'EPIPE' ? 0 : 1));

try {
  await (await buildProgram(process.argv[2])).parseAsync();
} catch (error) {
  process.exitCode = exitStatusOf(error);
}
