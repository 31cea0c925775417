// The tracker `cluster`: section 5.2 of Ristani's thesis, "People Tracking and Re-Identification from Multiple
// Cameras". Sections and equations in this folder are the thesis's. Correlation clustering joins the detections of
// each interval into tracklets, and those into trajectories (section 5.2.5). This file cuts time into those intervals.
import type { DetectedFrame } from '../../frame.js';
import { ColourPyramid } from '../colour-pyramid.js';
import { START_CONFIDENCE } from '../confirmation.js';
import { DetectionReader } from '../detection-reader.js';
import { TrackReporter } from '../track-reporter.js';
import type { Tracker, TrackerFactory, TrackerOptions, TrackSink } from '../tracker.js';
import { Correlator } from './correlation.js';
import { buildTracklets, type MovingDetection, type Tracklet } from './tracklets.js';
import { TrajectoryWindow, WINDOW_SECONDS } from './trajectories.js';

/** Section 5.2.5.1. */
const INTERVAL_SECONDS = 1;
/** A slow camera's intervals are stretched to hold enough frames for a velocity, up to a limit. */
const MIN_INTERVAL_FRAMES = 3;
const MAX_INTERVAL_SECONDS = 3;
/** An interval closes early at these sizes, and a window at this many intervals, whatever the clock says. */
const MAX_INTERVAL_DETECTIONS = 4000;
const MAX_INTERVAL_FRAMES = 60;
const MAX_HALF_WINDOW_INTERVALS = 20;
/** Without this tolerance, rounding would put an extra frame in some intervals. */
const ROUNDING_SECONDS = 1e-3;

class ClusterTracker implements Tracker {
  reportedUpToSeconds = -Infinity;
  private readonly reader = new DetectionReader(START_CONFIDENCE);
  private readonly pyramid = new ColourPyramid();
  private readonly correlator = new Correlator();
  private readonly reporter: TrackReporter;
  private readonly window: TrajectoryWindow;
  private readonly interval = { startSeconds: 0, frameCount: 0, detections: [] as MovingDetection[] };
  private readonly halfWindow = { startSeconds: 0, intervals: [] as Tracklet[][] };

  constructor(sink: TrackSink, { hindsight }: TrackerOptions) {
    this.reporter = new TrackReporter(sink, hindsight);
    this.window = new TrajectoryWindow(this.correlator, this.reporter);
  }

  step(frame: DetectedFrame): void {
    const { interval, halfWindow } = this;
    const { timeSeconds, image } = frame;
    if (this.isIntervalOver(timeSeconds)) {
      this.closeInterval();
      const isHalfWindowOver =
        timeSeconds - halfWindow.startSeconds >= WINDOW_SECONDS / 2 - ROUNDING_SECONDS ||
        halfWindow.intervals.length >= MAX_HALF_WINDOW_INTERVALS;
      if (isHalfWindowOver) this.window.advance(halfWindow.intervals.splice(0).flat());
    }
    if (interval.frameCount++ === 0) {
      interval.startSeconds = timeSeconds;
      if (halfWindow.intervals.length === 0) halfWindow.startSeconds = timeSeconds;
      this.reportedUpToSeconds = Math.min(halfWindow.startSeconds, this.window.heldSinceSeconds);
    }
    this.reporter.noteFrame(frame);
    for (const detection of this.reader.read(frame)) {
      const colours = image && this.pyramid.describe(image, frame, detection.box);
      // Not `{ ...detection }`: V8 reads such a copy's fields much more slowly.
      interval.detections.push(Object.assign(detection, { velocityX: 0, velocityY: 0, colours }));
    }
  }

  finish(): void {
    if (this.interval.frameCount > 0) this.closeInterval();
    this.window.advance(this.halfWindow.intervals.splice(0).flat());
    this.window.advance([]);
    this.reportedUpToSeconds = Infinity;
  }

  private isIntervalOver(timeSeconds: number): boolean {
    const { startSeconds, frameCount, detections } = this.interval;
    if (frameCount >= MAX_INTERVAL_FRAMES || detections.length >= MAX_INTERVAL_DETECTIONS) return true;
    const lengthSeconds = frameCount >= MIN_INTERVAL_FRAMES ? INTERVAL_SECONDS : MAX_INTERVAL_SECONDS;
    return frameCount > 0 && timeSeconds - startSeconds >= lengthSeconds - ROUNDING_SECONDS;
  }

  private closeInterval(): void {
    const { interval } = this;
    this.halfWindow.intervals.push(
      buildTracklets(interval.detections.splice(0), interval.frameCount, this.correlator),
    );
    interval.frameCount = 0;
  }
}

/** The window of trajectories slides by half its length, so boxes are reported in a burst each time. */
export const createCluster: TrackerFactory = (sink, options) => new ClusterTracker(sink, options);
