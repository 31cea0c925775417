// The page of `baton draw`: a still, the list of what is drawn on it, and the lines for the site file.
import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import type { Drawing } from '../../view-data.js';
import { type Corner, faultOf, type Shape, shapesOf, siteLines } from './shapes.js';
import { Still } from './still.js';

const KINDS: Record<Shape['kind'], { title: string; hint: string }> = {
  zone: {
    title: 'Zone',
    hint: "Click round the floor where people's feet will be. Drag a point to move it.",
  },
  ignore: {
    title: 'Ignored region',
    hint: 'Click round the place. Nobody whose feet are inside is tracked.',
  },
  floor: {
    title: 'Floor points',
    hint: 'Click four or more marks on the floor, well apart, and give their places in metres. Use one origin for every camera.',
  },
};

export function DrawingPage({ drawing }: { drawing: Drawing }): JSX.Element {
  const [still, setStill] = useState(drawing.still);
  const [noStill, setNoStill] = useState(
    'This camera gives Baton no pixels. Choose a picture of its whole view.',
  );
  const [shapes, setShapes] = useState(() => shapesOf(drawing));
  const [chosenAt, choose] = useState(-1);
  const [copied, setCopied] = useState('');
  const chosen: Shape | undefined = shapes[chosenAt];
  const lines = siteLines(shapes);
  const change = (at: number, part: Partial<Shape>): void =>
    setShapes((old) => old.with(at, { ...old[at], ...part }));
  const begin = (kind: Shape['kind']): void => {
    const known = kind === 'floor' ? shapes.findIndex((shape) => shape.kind === kind) : -1;
    if (known < 0) setShapes([...shapes, { kind, name: `zone ${shapes.length + 1}`, corners: [] }]);
    choose(known < 0 ? shapes.length : known);
  };
  const open = (file?: File): void => {
    if (!file) return;
    const reader = new FileReader();
    reader.onload = () => setStill(reader.result as string);
    reader.readAsDataURL(file);
  };
  const refuseStill = (): void => {
    setStill(undefined);
    setNoStill('That file cannot be shown. Choose a JPEG or a PNG.');
  };
  return (
    <>
      <header>
        <span class="brand">Baton</span>
        <h1>{drawing.camera}</h1>
        <span class="aside">The picture stays on this machine.</span>
      </header>
      <main class="drawing">
        <section class="card">
          <div class="tools">
            {(Object.keys(KINDS) as Shape['kind'][]).map((kind) => (
              <button key={kind} onClick={() => begin(kind)}>
                + {KINDS[kind].title}
              </button>
            ))}
            <label class="muted">
              Another picture:{' '}
              <input
                type="file"
                accept="image/*"
                onChange={(event) => open(event.currentTarget.files?.[0])}
              />
            </label>
          </div>
          <p class="hint muted">
            {chosen ? KINDS[chosen.kind].hint : 'Add something to draw, or choose it in the list.'}
          </p>
          {still ? (
            <Still
              {...{ still, shapes, chosen }}
              setCorners={(corners) => change(chosenAt, { corners })}
              onUnreadable={refuseStill}
            />
          ) : (
            <p class="empty">{noStill}</p>
          )}
        </section>
        <section class="card">
          <ul class="shapes">
            {shapes.map((shape, at) => {
              const fault = shape.corners.length > 0 ? faultOf(shape, shapes) : undefined;
              const remove = (event: Event): void => {
                event.stopPropagation();
                setShapes(shapes.toSpliced(at, 1));
                choose(-1);
              };
              return (
                <li key={at} aria-current={at === chosenAt} onClick={() => choose(at)}>
                  <div class="tools">
                    <i class={`swatch of-${shape.kind}`} />
                    {shape.kind === 'zone' ? (
                      <input
                        class="grow"
                        aria-label="Name of the zone"
                        value={shape.name}
                        onInput={(event) => change(at, { name: event.currentTarget.value })}
                      />
                    ) : (
                      <span class="grow">{KINDS[shape.kind].title}</span>
                    )}
                    <button onClick={() => change(at, { corners: shape.corners.slice(0, -1) })}>
                      Undo point
                    </button>
                    <button onClick={remove}>Delete</button>
                  </div>
                  {shape.kind === 'floor' && (
                    <FloorFields corners={shape.corners} setCorners={(corners) => change(at, { corners })} />
                  )}
                  {fault && <p class="problem">Left out for now: {fault}</p>}
                </li>
              );
            })}
          </ul>
          <div class="tools">
            <p class="muted grow">
              Put these under the camera in the site file, in place of its ignore, zones and floor.
            </p>
            <button onClick={() => void navigator.clipboard.writeText(lines).then(() => setCopied(lines))}>
              {lines !== '' && copied === lines ? 'Copied' : 'Copy'}
            </button>
          </div>
          <textarea readOnly aria-label="Lines for the site file" wrap="off" value={lines} />
        </section>
      </main>
    </>
  );
}

function FloorFields({
  corners,
  setCorners,
}: {
  corners: Corner[];
  setCorners(corners: Corner[]): void;
}): JSX.Element {
  return (
    <>
      {corners.map(({ metres = ['', ''], ...corner }, at) => (
        <div key={at} class="tools metres">
          {at + 1}
          {['X', 'Y'].map((axis, part) => (
            <input
              key={axis}
              class="grow"
              aria-label={`${axis} of point ${at + 1}`}
              placeholder={`${axis}, in metres`}
              value={metres[part]}
              onInput={({ currentTarget }) =>
                setCorners(
                  corners.with(at, {
                    ...corner,
                    metres: metres.with(part, currentTarget.value) as Corner['metres'],
                  }),
                )
              }
            />
          ))}
          <button aria-label={`Delete point ${at + 1}`} onClick={() => setCorners(corners.toSpliced(at, 1))}>
            ×
          </button>
        </div>
      ))}
    </>
  );
}
