import { parseAddress } from '../../protocol/address.js';
import { ownTlsOption } from './camera-certificate.js';
import { Decoder, type PictureOptions } from './decoder.js';
import type { Ffmpeg } from './find-ffmpeg.js';
import type { SourceSettings } from './source.js';
import { isRelayed, streamInput } from './stream-input.js';

/** Starts the ffmpeg of each connection to one live source, behind a relay if it needs one. */
export class StreamOpener {
  /** Why the relay did not let the last connection through. ffmpeg sees only that it closed. */
  refusal: string | undefined;
  private decoder: Decoder | undefined;
  private ignoresCertificate = false;

  constructor(
    private readonly ffmpeg: Ffmpeg,
    private readonly settings: SourceSettings,
    private readonly pictures: PictureOptions,
  ) {}

  async open(): Promise<Decoder> {
    const { ffmpeg, settings, pictures, ignoresCertificate } = this;
    [this.refusal, this.decoder] = [undefined, undefined];
    const input = await streamInput(ffmpeg, settings, ignoresCertificate);
    if (!isRelayed(settings, ignoresCertificate))
      return (this.decoder = new Decoder(ffmpeg, input, pictures));
    const { startTlsRelay } = await import('./tls-relay.js');
    const relay = await startTlsRelay(
      parseAddress(settings.address, 'source'),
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

  /**
   * Whether to try again at once. ffmpeg 9 checks certificates unasked, and -tls_verify 0 does not always help:
   * it does not reach a playlist's segments, and with http:// it is an error unless a redirect follows.
   */
  shouldRetryAtOnce(): boolean {
    const { trust, ffmpegInput } = this.settings;
    if (!this.ffmpeg.checksCertificates || trust || ownTlsOption(ffmpegInput)) return false;
    // If ignoring the certificate has failed too, go back to a plain attempt: the camera may have changed.
    return (this.ignoresCertificate =
      !this.ignoresCertificate && Boolean(this.decoder?.log.refusedCertificate));
  }
}
