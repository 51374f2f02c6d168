import { write } from './print.js';

/** Text encoded once, to be written many times. It is held as 8-byte words, which copy several times faster than bytes. */
export interface Piece {
  readonly words: readonly number[];
  readonly length: number;
}

/** So many words are always copied, since that is faster than finding out how many are needed. */
const LEAST_WORDS = 5;
const SLACK = 8 * LEAST_WORDS;
const ZERO = 0x30;
const DOT = 0x2e;
const LONGEST_IPV4 = 15;
/** Each number of an IPv4 address, then a dot, as the bytes of a word. */
const OCTETS = new Int32Array(256).map((_, octet) => {
  let word = DOT;
  for (let rest = octet; rest > 0 || word === DOT; rest = Math.floor(rest / 10))
    word = (word << 8) | (ZERO + (rest % 10));
  return word;
});

/** No 8 bytes of UTF-8 read as a NaN, whose bits could change, unless they hold a DEL. Escaped text never does. */
export function piece(text: string): Piece {
  const length = Buffer.byteLength(text);
  const padded = Buffer.alloc(Math.max(SLACK, Math.ceil(length / 8) * 8), ' ');
  padded.write(text);
  const words: number[] = [];
  for (let at = 0; at < padded.length; at += 8) words.push(padded.readDoubleLE(at));
  return { words, length };
}

/** Room for 64 bytes, which is more than any name in the registries takes. */
const TABLE_WORDS = 8;
const TABLE_SIZE = 512;

/** Short pieces by a 16-bit id, side by side in memory. Each is encoded when it is first needed. */
export class PieceTable {
  /** From 1. Place 0 is for a piece that is not remembered. */
  readonly places = new Uint16Array(0x10000);
  readonly words = new Float64Array(TABLE_SIZE * TABLE_WORDS);
  readonly lengths = new Uint8Array(TABLE_SIZE);
  private count = 1;

  constructor(private readonly textOf: (id: number) => string) {}

  /** Gives the piece's place. */
  encode(id: number): number {
    const place = this.count < TABLE_SIZE && id < this.places.length ? this.count++ : 0;
    this.places[id] = place;
    const { words, length } = piece(this.textOf(id));
    this.words.set(words, place * TABLE_WORDS);
    this.lengths[place] = length;
    return place;
  }
}

/** Gathers output as bytes. For many short pieces this is much faster than joining strings, and makes no garbage. */
export class ByteWriter {
  private buffer = Buffer.allocUnsafeSlow(1 << 17);
  private view = new DataView(this.buffer.buffer);
  private length = 0;

  piece({ words, length }: Piece): this {
    const at = this.claim(length);
    const { view } = this;
    view.setFloat64(at + 32, words[4] as number, true);
    view.setFloat64(at + 24, words[3] as number, true);
    view.setFloat64(at + 16, words[2] as number, true);
    view.setFloat64(at + 8, words[1] as number, true);
    view.setFloat64(at, words[0] as number, true);
    for (let index = LEAST_WORDS; index < words.length; index++)
      view.setFloat64(at + index * 8, words[index] as number, true);
    return this;
  }

  /** The pieces of the first `count` ids, each of which ends in a separator, less the last separator. */
  list(table: PieceTable, ids: Int32Array, count: number): this {
    const start = this.claim(8 * TABLE_WORDS * count);
    const { view } = this;
    const { places, words, lengths } = table;
    let at = start;
    for (let index = 0; index < count; index++) {
      const id = ids[index] as number;
      const place = places[id] || table.encode(id);
      const first = place * TABLE_WORDS;
      const length = lengths[place] as number;
      // Nearly every name fits in six words, and copying them all is faster than asking how many it takes.
      view.setFloat64(at + 40, words[first + 5] as number, true);
      view.setFloat64(at + 32, words[first + 4] as number, true);
      view.setFloat64(at + 24, words[first + 3] as number, true);
      view.setFloat64(at + 16, words[first + 2] as number, true);
      view.setFloat64(at + 8, words[first + 1] as number, true);
      view.setFloat64(at, words[first] as number, true);
      for (let word = 6; 8 * word < length; word++) view.setFloat64(at + 8 * word, words[first + word] as number, true);
      at += length;
    }
    this.length = at === start ? at : at - 1;
    return this;
  }

  /** Only for text that is known to be ASCII. */
  ascii(text: string): this {
    const at = this.claim(text.length);
    const { buffer } = this;
    for (let index = 0; index < text.length; index++) buffer[at + index] = text.charCodeAt(index);
    return this;
  }

  /** Text of any kind, as UTF-8. */
  text(text: string): this {
    const at = this.claim(Buffer.byteLength(text));
    this.buffer.write(text, at);
    return this;
  }

  /** For a few bytes, which a loop copies faster than a call does. */
  bytes(source: Buffer, start: number, end: number): this {
    const offset = this.claim(end - start) - start;
    const { buffer } = this;
    for (let at = start; at < end; at++) buffer[offset + at] = source[at] as number;
    return this;
  }

  byte(code: number): this {
    const at = this.claim(1);
    this.buffer[at] = code;
    return this;
  }

  /** A whole number below 100,000, or one of exactly `digits` digits. */
  decimal(value: number, digits = value < 10 ? 1 : value < 100 ? 2 : value < 1000 ? 3 : value < 10_000 ? 4 : 5): this {
    const start = this.claim(digits);
    const { buffer } = this;
    for (let at = start + digits - 1, rest = value | 0; at >= start; at--) {
      const tens = (rest / 10) | 0;
      buffer[at] = ZERO + rest - 10 * tens;
      rest = tens;
    }
    return this;
  }

  ipv4(address: number): this {
    let at = this.claim(LONGEST_IPV4);
    for (let shift = 24; shift >= 0; shift -= 8) {
      const octet = (address >> shift) & 255;
      this.view.setInt32(at, OCTETS[octet] as number, true);
      at += octet < 10 ? 2 : octet < 100 ? 3 : 4;
    }
    this.length = at - 1;
    return this;
  }

  flush(): void {
    const gathered = this.buffer.subarray(0, this.length);
    this.length = 0;
    if (gathered.length > 0) write(gathered);
  }

  /** Gives where the next `size` bytes go. Some more after them may be overwritten. */
  private claim(size: number): number {
    if (this.length + size + SLACK > this.buffer.length) this.makeRoom(size + SLACK);
    const at = this.length;
    this.length = at + size;
    return at;
  }

  private makeRoom(size: number): void {
    this.flush();
    if (size <= this.buffer.length) return;
    this.buffer = Buffer.allocUnsafeSlow(size);
    this.view = new DataView(this.buffer.buffer);
  }
}
