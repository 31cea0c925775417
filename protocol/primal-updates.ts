/*
 * The primal variables that a camera sends in a round, packed. An update is a varint of 4 * key + kind, then
 * nothing (the value is 0 or 1), a 32-bit float (the value), or two (the value and a cost scale).
 */
const [ZERO, ONE, VALUE, VALUE_AND_SCALE] = [0, 1, 2, 3];
const MAX_VARINT_BYTES = 7;
const MAX_UPDATE_BYTES = MAX_VARINT_BYTES + 8;
const NO_UPDATES = new Uint8Array(0);
const float = new Float32Array(1);
const floatBytes = new Uint8Array(float.buffer);

export class UpdateWriter {
  private bytes = new Uint8Array(256);
  length = 0;

  /** A `scale` above zero starts the link, or restarts it. */
  add(key: number, value: number, scale = 0): void {
    if (this.length + MAX_UPDATE_BYTES > this.bytes.length) {
      const larger = new Uint8Array(2 * this.bytes.length);
      larger.set(this.bytes);
      this.bytes = larger;
    }
    const kind = scale > 0 ? VALUE_AND_SCALE : value === 0 ? ZERO : value === 1 ? ONE : VALUE;
    let rest = 4 * key + kind;
    for (; rest >= 128; rest = Math.floor(rest / 128)) this.bytes[this.length++] = 128 + (rest % 128);
    this.bytes[this.length++] = rest;
    if (kind >= VALUE) this.addFloat(value);
    if (kind === VALUE_AND_SCALE) this.addFloat(scale);
  }

  /** Hands over what was added, and starts afresh. */
  take(): Uint8Array {
    const updates = this.length === 0 ? NO_UPDATES : this.bytes.slice(0, this.length);
    this.length = 0;
    return updates;
  }

  private addFloat(value: number): void {
    float[0] = value;
    for (let i = 0; i < 4; i++) this.bytes[this.length++] = floatBytes[i];
  }
}

/** A cursor: `open`, then read `key`, `value` and `scale` after each `next` that returns true. */
export class UpdateReader {
  key = 0;
  value = 0;
  scale = 0;
  private bytes: Uint8Array = NO_UPDATES;
  private at = 0;

  /** After the last `next`: every byte belonged to a whole update with finite numbers. */
  get whole(): boolean {
    return this.at === this.bytes.length;
  }

  open(bytes: Uint8Array): this {
    this.bytes = bytes;
    this.at = 0;
    return this;
  }

  next(): boolean {
    const { bytes } = this;
    let at = this.at;
    let head = 0;
    for (let weight = 1, byte = 128; byte >= 128; weight *= 128) {
      if (at === bytes.length || at - this.at === MAX_VARINT_BYTES) return false;
      byte = bytes[at++];
      head += weight * (byte % 128);
    }
    const kind = head % 4;
    const floats = Math.max(0, kind - ONE);
    if (at + 4 * floats > bytes.length) return false;
    this.key = (head - kind) / 4;
    this.value = floats > 0 ? this.floatAt(at) : kind;
    this.scale = floats > 1 ? this.floatAt(at + 4) : 0;
    if (!Number.isFinite(this.value + this.scale) || this.scale < 0) return false;
    this.at = at + 4 * floats;
    return true;
  }

  private floatAt(at: number): number {
    for (let i = 0; i < 4; i++) floatBytes[i] = this.bytes[at + i];
    return float[0];
  }
}
