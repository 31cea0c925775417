/** Follows MQTT's framing, so that a packet is refused by its stated length before it is buffered. */
export class PacketSizeGuard {
  private bodyBytesLeft = 0;
  /** Bytes of the fixed header read so far: the type, then up to four of length. */
  private headerBytes = 0;
  private statedBytes = 0;

  constructor(private readonly maxBytes: number) {}

  /** Takes the stream's next bytes. False once a packet is too long. */
  accepts(chunk: Uint8Array): boolean {
    let at = 0;
    while (at < chunk.length) {
      if (this.bodyBytesLeft > 0) {
        const skipped = Math.min(this.bodyBytesLeft, chunk.length - at);
        this.bodyBytesLeft -= skipped;
        at += skipped;
        continue;
      }
      const byte = chunk[at++];
      if (this.headerBytes++ === 0) continue;
      this.statedBytes += (byte & 0x7f) * 128 ** (this.headerBytes - 2);
      if (this.statedBytes > this.maxBytes || this.headerBytes > 5) return false;
      if (byte & 0x80) continue;
      this.bodyBytesLeft = this.statedBytes;
      this.headerBytes = this.statedBytes = 0;
    }
    return true;
  }
}
