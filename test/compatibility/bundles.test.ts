import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, test } from 'vitest';
import { scratchFolder } from '../support/baton.js';
import { freePorts } from '../support/mosquitto.js';
import { missingPackage, needProgram } from '../support/needs.js';
import { auditFinals, crossesBothEdges } from './support/audit.js';
import { readJson, stopPrograms, thisBuild, until } from './support/build.js';
import { listen, RECORDINGS_STAND_IN, secretsOf, startMosquittoIn } from './support/bundles.js';
import { CERTIFICATES_EXPIRE, clockAt, RECORDING_DAY } from './support/clock.js';
import { releases, unpack } from './support/releases.js';

afterEach(stopPrograms);

const filesIn = (folder: string) => readdirSync(folder, { recursive: true }) as string[];

describe.for(releases())('the bundles of $version', { timeout: 300_000 }, (release) => {
  test.for(['broker', 'mesh', 'passwords'])(
    'can be deployed over, and old ones link with new: %s',
    async (kind, context) => {
      if (kind === 'broker') needProgram(context, 'mosquitto', 'mosquitto');
      // A day on, where the certificates hold whatever today's date is.
      const clock = clockAt(`${RECORDING_DAY}T23:00Z`);
      if (!clock && (process.env.CI || Date.now() > Date.parse(CERTIFICATES_EXPIRE)))
        missingPackage(context, 'faketime');
      const root = unpack(release, scratchFolder(), 'recordings', 'bundles-with-throwaway-keys');
      const cwd = join(root, kind);
      const [old, renewed] = [join(cwd, 'installed'), join(cwd, 'bundles')];
      cpSync(renewed, old, { recursive: true });
      const build = thisBuild();

      await build.json('deploy site.json --out bundles', {
        cwd,
        env: { ...clock, ...readJson(root, 'variables.json'), RECORDINGS: join(root, 'sequences') },
      });
      expect(filesIn(renewed)).toEqual(expect.arrayContaining(filesIn(old)));
      expect(filesIn(renewed).filter((file) => file.endsWith('.bak'))).toEqual([]);
      for (const file of filesIn(old).filter((name) => name.endsWith('.pem')))
        expect(readFileSync(join(renewed, file), 'utf8'), file).toBe(readFileSync(join(old, file), 'utf8'));

      const ports = await freePorts(3);
      for (const file of filesIn(cwd).filter((name) =>
        /(site\.yaml|mosquitto\.conf|secrets\.env)$/.test(name),
      )) {
        const text = readFileSync(join(cwd, file), 'utf8');
        writeFileSync(
          join(cwd, file),
          text
            .replace(/\b4888([123])\b/g, (_, digit) => `${ports[digit - 1]}`)
            .replace(RECORDINGS_STAND_IN, join(root, 'sequences')),
        );
      }
      const inBundle = (...path: string[]) => ({
        cwd: join(...path),
        env: { ...secretsOf(join(...path)), ...clock },
      });
      if (kind === 'broker') await startMosquittoIn(join(old, 'broker'), clock);
      const { events } = await listen(build, 'site.yaml', inBundle(old, 'viewer'));
      // Only east has been installed again. Each runs as its old unit says.
      const agents = Object.entries({ west: old, centre: old, east: renewed }).map(([camera, bundles]) => {
        const unit = readFileSync(join(old, 'cameras', camera, `baton-throwaway-${camera}.service`), 'utf8');
        const words = /^ExecStart=.*?baton (.*)/m.exec(unit)![1].split(' ');
        return build.start(
          words.map((word) => word.replace('/var/lib', root)),
          inBundle(bundles, 'cameras', camera),
        );
      });
      await Promise.all(agents.map((agent) => agent.done()));
      await until('every final', () => auditFinals(events()).size === 24);
      expect(crossesBothEdges(events())).toBe(true);
    },
  );
});
