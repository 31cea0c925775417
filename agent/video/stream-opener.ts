// Opens each connection to one live source, and changes its way when a camera turns out to need another.
import { type Address, parseAddress } from '../../protocol/address.js';
import { ownTlsOption } from './camera-certificate.js';
import { Decoder, type PictureOptions } from './decoder.js';
import type { Ffmpeg } from './find-ffmpeg.js';
import { hashNameOf } from './http-login.js';
import { SnapshotPoller } from './snapshot-poller.js';
import type { SourceSettings } from './source.js';
import { isLoginRefusal } from './stream-faults.js';
import { isRelayed, streamInput, type StreamWay } from './stream-input.js';
import { askForChallenges } from './stream-socket.js';

const PICTURE_ADDRESS = /^https?:\/\/[^/]*\/.*\.(jpe?g|png|bmp|webp)(\?|$)/i;
/** What ffmpeg calls an input that is only pictures, whether one or many. */
const PICTURE_FORMAT = /^image2|_pipe$|^mjpeg$/;
const TRANSPORT_REFUSED = /SETUP failed: (?!40[134]|453|503)|Nonmatching transport/;
const LONGEST_CHALLENGE_SECONDS = 3;

export interface StreamLoss {
  cause: string;
  /** How many logins the camera refused on this connection. */
  refusedLogins: number;
}

export class StreamOpener {
  private readonly way: StreamWay;
  /** The changes of way since the last loss that was reported. None is made twice. */
  private readonly changes = new Set<string>();
  /** Why the relay did not let the last connection through. ffmpeg sees only that it closed. */
  private refusal: string | undefined;
  private decoder: Decoder | undefined;
  private poller: SnapshotPoller | undefined;

  constructor(
    private readonly ffmpeg: Ffmpeg,
    private readonly settings: SourceSettings,
    private readonly pictures: PictureOptions,
    stopping: AbortSignal,
  ) {
    this.way = { polls: PICTURE_ADDRESS.test(settings.address) && !ownTlsOption(settings.ffmpegInput) };
    stopping.addEventListener('abort', () => this.poller?.close());
  }

  /** Of the open connection. */
  get framesPerSecond(): number {
    return this.poller?.pollsPerSecond ?? this.decoder!.framesPerSecond;
  }

  /** Whether the open connection's first picture may turn out to be its only one. */
  get mayBeSnapshot(): boolean {
    return !this.poller && this.isHttp && PICTURE_FORMAT.test(this.decoder?.log.format ?? '');
  }

  async open(): Promise<Decoder> {
    const { ffmpeg, settings, pictures, way } = this;
    [this.refusal, this.decoder] = [undefined, undefined];
    this.poller = way.polls ? new SnapshotPoller(settings, pictures) : undefined;
    if (this.poller) return (this.decoder = await this.poller.open(ffmpeg));
    const input = await streamInput(ffmpeg, settings, way);
    if (!isRelayed(ffmpeg, settings, way)) return (this.decoder = new Decoder(ffmpeg, input, pictures));
    const { startTlsRelay } = await import('./tls-relay.js');
    const relay = await startTlsRelay(
      this.address,
      settings.trust,
      ffmpeg.checksCertificates,
      (cause) => (this.refusal ??= cause),
    );
    try {
      this.decoder = new Decoder(ffmpeg, input, pictures, relay.environment);
      return this.decoder;
    } finally {
      void Promise.resolve(this.decoder?.ended).then(() => relay.close());
    }
  }

  /** Why the last connection was lost, or undefined if another way should be tried at once. */
  async explain(reported: string, wasUp: boolean): Promise<StreamLoss | undefined> {
    this.poller?.close();
    const cause = this.refusal ?? this.poller?.failure ?? reported;
    const loss = isLoginRefusal(cause, this.settings)
      ? await this.explainRefusal(cause)
      : this.explainFailure(cause, wasUp);
    if (loss) this.changes.clear();
    return loss;
  }

  private get address(): Address {
    return parseAddress(this.settings.address, 'source');
  }

  private get isHttp(): boolean {
    return this.settings.address.startsWith('http');
  }

  /** Whether the way was changed. */
  private change(key: keyof StreamWay, value: boolean): boolean {
    if (Boolean(this.way[key]) === value || this.changes.has(`${key} ${value}`)) return false;
    this.changes.add(`${key} ${value}`);
    this.way[key] = value;
    return true;
  }

  private async explainRefusal(cause: string): Promise<StreamLoss | undefined> {
    const { address, poller, settings } = this;
    const refusedLogins = Math.max(1, poller?.refusedLogins ?? 0);
    if (address.username === undefined && !/pass|pwd/i.test(address.rest))
      return { cause: `${cause}, and the address has no login`, refusedLogins };
    const hash = poller || ownTlsOption(settings.ffmpegInput) ? undefined : await this.unansweredDigest();
    if (!hash) return { cause: `the login was refused: ${cause}`, refusedLogins };
    if (this.isHttp && this.change('polls', true)) return undefined;
    return { cause: `it asks for a login by ${hash} Digest, which ffmpeg cannot give`, refusedLogins };
  }

  /** ffmpeg goes by a camera's last Digest challenge, and sends no login at all unless that is for MD5. */
  private async unansweredDigest(): Promise<string | undefined> {
    if (this.address.username === undefined) return undefined;
    const signal = AbortSignal.timeout(1000 * LONGEST_CHALLENGE_SECONDS);
    const challenges = await askForChallenges(this.address, this.settings.trust, signal).catch(() => []);
    const digest = challenges.findLast(({ scheme }) => scheme === 'digest');
    return digest && hashNameOf(digest) !== 'MD5' ? hashNameOf(digest).slice(0, 20) : undefined;
  }

  private explainFailure(cause: string, wasUp: boolean): StreamLoss | undefined {
    const { ffmpeg, way } = this;
    if (!wasUp && this.findsAnotherWay(cause)) return undefined;
    let explained = /matches no streams/.test(cause) ? 'it has no pictures' : cause;
    if (way.usesUdp) explained += ', over UDP';
    if (ffmpeg.packaged && /SIG(SEGV|ABRT|FPE)/.test(cause))
      explained = 'the packaged ffmpeg crashed, as it does when a redirect or a playlist names a host';
    else if (ffmpeg.packaged && this.decoder?.log.lacksDecoder) explained += ', in the packaged ffmpeg';
    // The other way has failed too, so the next attempt is a plain one: the camera may have changed.
    if (!wasUp) way.usesUdp = way.ignoresCertificate = way.skipsRelay = false;
    return { cause: explained, refusedLogins: 0 };
  }

  private findsAnotherWay(cause: string): boolean {
    const { address, trust, ffmpegInput } = this.settings;
    if (this.poller) return this.poller.foundNoPicture && this.change('polls', false);
    if (this.mayBeSnapshot) return this.change('polls', true);
    // Not for rtsps://, whose pictures would then travel in the clear.
    if (address.startsWith('rtsp:') && TRANSPORT_REFUSED.test(cause))
      return !ffmpegInput.includes('-rtsp_transport') && this.change('usesUdp', true);
    if (trust || ownTlsOption(ffmpegInput)) return false;
    if (this.ffmpeg.packaged) return cause.startsWith('it leads to') && this.change('skipsRelay', true);
    // ffmpeg 9 checks certificates unasked, and -tls_verify 0 does not always help: it does not reach a playlist's
    // segments, and with http:// it is an error unless a redirect follows.
    const refused = this.ffmpeg.checksCertificates && Boolean(this.decoder?.log.refusedCertificate);
    return refused && this.change('ignoresCertificate', true);
  }
}
