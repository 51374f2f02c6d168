import { borrowBuffer, returnBuffer } from './buffer-pool.js';

const EMPTY = Buffer.alloc(0);

/** Puts pieces together by offset, in any order. Where pieces overlap, the first to arrive holds. */
export class FragmentBuffer {
  /** How many bytes from the start are all there. */
  length = 0;
  private data: Buffer = EMPTY;
  /** Marks the bytes that arrived early. Most streams never need it. */
  private present: Uint8Array | undefined;

  /** Bytes at or past `limit` are dropped. */
  constructor(private readonly limit: number) {}

  get heldBytes(): number {
    return this.data.length + (this.present?.length ?? 0);
  }

  /** The gapless start. */
  bytes(): Buffer {
    return this.data.subarray(0, this.length);
  }

  /** `offset` may be negative, for a piece that begins before the start. */
  add(offset: number, piece: Buffer, expectedLength = 0): void {
    const from = Math.max(offset, this.length);
    const to = Math.min(offset + piece.length, this.limit);
    if (from >= to) return;
    if (to > this.data.length) this.grow(Math.max(to, expectedLength));

    if (from === this.length && !this.present) {
      this.data.set(to - from === piece.length ? piece : piece.subarray(from - offset, to - offset), from);
      this.length = to;
      return;
    }
    this.present ??= new Uint8Array(this.data.length);
    for (let at = from; at < to; at++) {
      if (!this.present[at]) this.data[at] = piece[at - offset] as number;
    }
    this.present.fill(1, from, to);
    while (this.present[this.length]) this.length++;
  }

  /** Empties it for good, and lets its memory be used again. No view from `bytes` may outlive this. */
  release(): void {
    returnBuffer(this.data);
    this.data = EMPTY;
    this.present = undefined;
    this.length = 0;
  }

  private grow(needed: number): void {
    const data = borrowBuffer(Math.min(this.limit, Math.max(needed, this.data.length * 2)));
    if (this.data.length > 0) data.set(this.data);
    this.data = data;
    if (!this.present) return;
    const present = new Uint8Array(data.length);
    present.set(this.present);
    this.present = present;
  }
}
