import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';
import { onTestFinished, type TestContext } from 'vitest';
import { missingPackage } from './needs.js';

/** Debian's own, which is the one that sees python3-gi. */
const PYTHON = '/usr/bin/python3';
const PACKAGES = 'python3-gi gir1.2-gst-rtsp-server-1.0 gstreamer1.0-plugins-base gstreamer1.0-plugins-good';
const PROBE = `import gi
gi.require_version('GstRtspServer', '1.0')
from gi.repository import Gst
Gst.init(None)
assert Gst.ElementFactory.find('rtph264pay') and Gst.ElementFactory.find('appsink')`;
let isInstalled: boolean | undefined;

export const RTSP_LOGIN = 'viewer:s3cret-pw';

export function needRtspServer(context: TestContext) {
  isInstalled ??= spawnSync(PYTHON, ['-c', PROBE]).status === 0;
  if (!isInstalled) missingPackage(context, PACKAGES);
  return [PYTHON, join(import.meta.dirname, 'rtsp-server.py')];
}

/** GStreamer's RTSP server on loopback, playing `video` to each client. It ends with the running test. */
export async function startRtspServer(
  context: TestContext,
  video: string,
  login = RTSP_LOGIN,
  ...only: 'udp'[]
) {
  const [python, script] = needRtspServer(context);
  let child: ChildProcess;
  let port = 0;
  const start = () =>
    new Promise<void>((resolve, reject) => {
      child = spawn(python, [script, video, `${port}`, login, ...only], {
        stdio: ['pipe', 'pipe', 'ignore'],
      });
      child.once('close', () => reject(new Error('The RTSP server did not start.')));
      child.stdout!.once('data', (text) => resolve(void (port = Number(`${text}`))));
    });
  const stop = async () => {
    if (child.kill('SIGKILL')) await once(child, 'close');
  };
  await start();
  onTestFinished(stop);
  return {
    url: `rtsp://${login}@127.0.0.1:${port}/live`,
    port,
    stop,
    start,
    /** As a camera that has lost power: its connections stay open and say nothing. */
    freeze: () => child.kill('SIGSTOP'),
    thaw: () => child.kill('SIGCONT'),
  };
}
