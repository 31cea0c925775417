// Measures how often the detector's frames are handled, and says when a live camera cannot keep up.
import type { FeedHealth, SourceContext } from '../video/source.js';

const WINDOW_SECONDS = 5;
/** The frames that ffmpeg reads to learn a stream's format come in one burst, and dropping those is no fault. */
const OPENING_SECONDS = 1;
/** A camera has fallen behind once it drops this share of the frames that it should use, and has caught up below the second. */
const [BEHIND_SHARE, CAUGHT_UP_SHARE] = [0.2, 0.02];

/** A busy reader is given only the newest frame, which is what lowers the rate. This reports it. */
export class DetectorRate {
  private sinceSeconds: number | undefined;
  private isOpening = true;
  private usedCount = 0;
  private droppedBefore = 0;
  private isBehind = false;

  constructor(
    private readonly health: FeedHealth,
    private readonly notice: SourceContext['notice'],
  ) {}

  /** After an outage, which says nothing about speed. */
  restart(): void {
    [this.sinceSeconds, this.isOpening] = [undefined, true];
  }

  count(timeSeconds: number): void {
    const { health } = this;
    if (this.sinceSeconds !== undefined) {
      this.usedCount++;
      const seconds = timeSeconds - this.sinceSeconds;
      if (seconds < (this.isOpening ? OPENING_SECONDS : WINDOW_SECONDS)) return;
      if (this.isOpening) this.isOpening = false;
      else this.judge(this.usedCount / seconds, (health.framesDropped - this.droppedBefore) / seconds);
    }
    [this.sinceSeconds, this.usedCount, this.droppedBefore] = [timeSeconds, 0, health.framesDropped];
  }

  private judge(usedPerSecond: number, droppedPerSecond: number): void {
    const wantedPerSecond = usedPerSecond + droppedPerSecond;
    const [used, wanted] = [usedPerSecond, wantedPerSecond].map((rate) => Math.round(10 * rate) / 10);
    this.health.detectorFps = used;
    const isBehind = droppedPerSecond > (this.isBehind ? CAUGHT_UP_SHARE : BEHIND_SHARE) * wantedPerSecond;
    if (isBehind === this.isBehind) return;
    this.isBehind = isBehind;
    if (!isBehind) return this.notice('info', `The detector keeps up again, at ${used} frames a second.`);
    this.notice(
      'warn',
      `The detector cannot keep up, so its rate is lowered from ${wanted} to ${used} frames a second. ` +
        'Set a lower detector.fps or a smaller detector.inputSize, or use a faster device.',
    );
  }
}
