import { execFileSync, spawn } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { folderOf } from '../support/files.js';
import { needProgram } from '../support/needs.js';
import { eventually } from '../support/network.js';
import { watchCamera } from '../support/video.js';

const PYDS = `class NvDsObjectMeta:
    cast = staticmethod(lambda data: data)
NvDsUserMeta = NvDsObjReid = NvDsObjectMeta
class NvDsMetaType:
    NVDS_TRACKER_OBJ_REID_META = 1
`;
const PIPELINE = `
import sys, time
from types import SimpleNamespace as Fields
person = Fields(class_id=2, confidence=0.9, rect_params=Fields(left=400, top=200, width=80, height=200))
reid = Fields(base_meta=Fields(meta_type=1), user_meta_data=Fields(get_host_reid_vector=lambda: (0, 2, 0)))
person.obj_user_meta_list = Fields(data=Fields(base_meta=Fields(meta_type=0)), next=Fields(data=reid, next=None))
pipe = BatonPipe(sys.argv[1])
while True:
    pipe.send(Fields(buf_pts=time.monotonic_ns(), obj_meta_list=Fields(data=person, next=None)))
    print(flush=True)
    time.sleep(0.02)
`;

test('the DeepStream probe runs on before its agent starts, and through its restart', async (context) => {
  const page = readFileSync(new URL('../../docs/reference/jetson.md', import.meta.url), 'utf8');
  const folder = folderOf({ 'pyds.py': PYDS, 'probe.py': /```python\n([^]*?)```/.exec(page)![1] + PIPELINE });
  const detections = join(folder, 'pipe');
  execFileSync('mkfifo', [detections]);
  const probe = spawn(needProgram(context, 'python3', 'python3'), [join(folder, 'probe.py'), detections]);
  onTestFinished(() => void probe.kill());
  let frames = 0;
  probe.stdout.on('data', (chunk) => (frames += chunk.length));
  for (let start = 0; start < 2; start++) {
    const before = frames;
    await eventually(() => expect(frames).toBeGreaterThan(before + 5));
    const { feed, heard } = watchCamera({ detections });
    await eventually(() => expect(heard.inView.size).toBe(1)).finally(() => feed.stop());
    expect([...heard.closed[0].appearance!.values]).toEqual([0, 1, 0]);
  }
});
