// The panel for one edge: its exit zones, travel times and entry zones in each direction.
import type { JSX } from 'preact';
import type { LearntPassage, ZoneShare } from '../../view-data.js';
import { edgeKey, overlapBetween, passagesBetween } from '../edge-facts.js';
import type { ViewProps } from '../focus.js';
import { clamp, counted } from '../numbers.js';
import type { ObservationIndex } from '../observation-index.js';
import { formatDuration } from '../times.js';
import { usualText } from './learnt-edges.js';
import { OverlapDetail } from './overlaps.js';
import { Back } from './parts.js';

const BINS = 30;
const CHART = { width: 300, height: 54 };
const FRAME = { width: 96, height: 54 };

export function EdgeDetail({ scene, actions, edge }: ViewProps & { edge: [string, string] }): JSX.Element {
  const passages = passagesBetween(scene.learnt, ...edge);
  const overlap = overlapBetween(scene, ...edge);
  const given = scene.site.edges.find(({ between }) => edgeKey(...between) === edgeKey(...edge));
  const untilSeconds = Math.max(1, ...passages.map(({ usualSeconds }) => 1.8 * usualSeconds[1]));
  return (
    <>
      <div class="tools">
        <Back to="all edges" go={() => actions.focus({ edge: undefined })} />
        <h3>{edge.join(' ↔ ')}</h3>
        <span class="muted grow">
          {given?.travelSeconds !== undefined && `the site file gives ${formatDuration(given.travelSeconds)}`}
        </span>
      </div>
      <div class="scroll">
        {overlap && <OverlapDetail overlap={overlap} />}
        {passages.length === 0 && !overlap && (
          <p class="empty">
            {given
              ? 'Nothing is known of this edge yet.'
              : 'No edge joins these two: a camera between them missed the people.'}
          </p>
        )}
        {passages.map((passage, at) => (
          <article key={at} class="passage">
            <h4>
              {`${passage.from} → ${passage.to}${passage.kind === 'walk' ? '' : ` (${passage.kind})`}`}
              <span class="muted">
                {passage.people > 0
                  ? `learnt from ${counted(passage.people, 'person', 'people')}`
                  : 'only the prior so far'}
              </span>
            </h4>
            <div class="pictures">
              <Frame zoneShares={passage.exits} caption="leaves here" />
              <TravelChart
                passage={passage}
                gaps={gapsOf(scene.index, passage)}
                untilSeconds={untilSeconds}
              />
              <Frame zoneShares={passage.entries} caption="enters here" />
            </div>
            <p class="muted">
              Typically <strong>{formatDuration(passage.typicalSeconds)}</strong>
              {`, usually ${usualText(passage)}; ${Math.round(100 * passage.strayShare)}% pause or stray.`}
              {passage.appearanceSeparation
                ? ` Appearance separation: ${passage.appearanceSeparation.toFixed(1)}.`
                : ''}
            </p>
          </article>
        ))}
      </div>
    </>
  );
}

function gapsOf({ all, predecessors }: ObservationIndex, { from, to }: LearntPassage): number[] {
  const gaps: number[] = [];
  all.forEach(({ camera, enter }, at) => {
    if (camera === to && predecessors[at]?.camera === from) gaps.push(enter - predecessors[at].leave);
  });
  return gaps;
}

/** The camera's picture, with the zones that this direction of the edge uses. */
function Frame({ zoneShares, caption }: { zoneShares: ZoneShare[]; caption: string }): JSX.Element {
  return (
    <figure class="frame">
      <svg viewBox={`0 0 ${FRAME.width} ${FRAME.height}`} role="img" aria-label={caption}>
        {zoneShares.map(([x, y, share], at) => (
          <circle
            key={at}
            cx={clamp(x, 0.07, 0.93) * FRAME.width}
            cy={clamp(y, 0.12, 0.88) * FRAME.height}
            r={2 + 4 * share}
            opacity={0.25 + 0.75 * share}
          />
        ))}
      </svg>
      <figcaption>{caption}</figcaption>
    </figure>
  );
}

/** The handovers' own times, over the band that was learnt. The last bar takes all that are longer. */
function TravelChart(props: { passage: LearntPassage; gaps: number[]; untilSeconds: number }): JSX.Element {
  const { passage, gaps, untilSeconds } = props;
  const { width, height } = CHART;
  const bins = new Array<number>(BINS).fill(0);
  for (const gap of gaps) bins[clamp(Math.floor((BINS * gap) / untilSeconds), 0, BINS - 1)]++;
  const most = Math.max(1, ...bins);
  const [least, typical, greatest] = [
    passage.usualSeconds[0],
    passage.typicalSeconds,
    passage.usualSeconds[1],
  ].map((seconds) => (width * Math.max(0, seconds)) / untilSeconds);
  return (
    <figure class="travel">
      <svg viewBox={`0 0 ${width} ${height}`} preserveAspectRatio="none" role="img" aria-label="Travel times">
        <rect class="band" x={least} width={greatest - least} height={height} />
        {bins.map((count, bin) => {
          const barHeight = ((height - 6) * count) / most;
          return (
            <rect
              key={bin}
              x={(bin * width) / BINS}
              y={height - barHeight}
              width={width / BINS - 1}
              height={barHeight}
            />
          );
        })}
        <path d={`M${typical} 0V${height}`} />
      </svg>
      <figcaption>
        <span>0</span>
        <span>{counted(gaps.length, 'handover')}</span>
        <span>{formatDuration(untilSeconds)}</span>
      </figcaption>
    </figure>
  );
}
