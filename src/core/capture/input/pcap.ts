import type { LayerDecoder } from '../packets/layers.js';
import { viewOf } from '../packets/packet.js';
import type { ContainerFormat } from './container.js';

const FILE_HEADER_SIZE = 24;
const RECORD_HEADER_SIZE = 16;

const VARIANTS = new Map([
  [0xa1b2c3d4, { inNanoseconds: false, recordHeaderSize: RECORD_HEADER_SIZE }],
  [0xa1b23c4d, { inNanoseconds: true, recordHeaderSize: RECORD_HEADER_SIZE }],
  // The "modified" format that some routers write.
  [0xa1b2cd34, { inNanoseconds: false, recordHeaderSize: 24 }],
]);

export function isPcap(head: Buffer): boolean {
  return head.length >= 4 && (VARIANTS.has(head.readUInt32LE(0)) || VARIANTS.has(head.readUInt32BE(0)));
}

export class Pcap implements ContainerFormat {
  readonly headerSize = RECORD_HEADER_SIZE;
  private littleEndian = true;
  private variant = { inNanoseconds: false, recordHeaderSize: RECORD_HEADER_SIZE };
  private linkType = -1;

  constructor(private readonly layers: LayerDecoder) {}

  blockSize(data: Buffer, at: number): number {
    if (this.startsFile(data, at)) return FILE_HEADER_SIZE;
    return this.variant.recordHeaderSize + viewOf(data).getUint32(at + 8, this.littleEndian);
  }

  readBlocks(data: Buffer, from: number): number {
    const { layers } = this;
    const { packet } = layers;
    const view = viewOf(data);
    const { length } = data;
    let at = from;
    while (at + RECORD_HEADER_SIZE <= length) {
      const { littleEndian, variant, linkType } = this;
      const seconds = view.getInt32(at, littleEndian) >>> 0;
      // As a time, a magic number of either byte order starts or ends with this byte.
      if ((linkType < 0 || seconds >>> 24 === 0xa1 || (seconds & 0xff) === 0xa1) && this.startsFile(data, at)) {
        if (at + FILE_HEADER_SIZE > length) break;
        this.readFileHeader(data, at);
        at += FILE_HEADER_SIZE;
        continue;
      }
      const start = at + variant.recordHeaderSize;
      const end = start + (view.getInt32(at + 8, littleEndian) >>> 0);
      if (end > length) break;
      const ticks = view.getInt32(at + 4, littleEndian) >>> 0;
      packet.seconds = seconds;
      packet.microseconds = variant.inNanoseconds ? Math.floor(ticks / 1000) : ticks;
      layers.frame(linkType, data, start, end, view.getInt32(at + 12, littleEndian) >>> 0);
      at = end;
    }
    return at;
  }

  /** Files joined with `cat` have a header in the middle: a magic number, then version 2. */
  private startsFile(data: Buffer, at: number): boolean {
    if (this.linkType < 0) return true;
    return (data[at + 4] as number) + (data[at + 5] as number) === 2 && isPcap(data.subarray(at, at + 4));
  }

  private readFileHeader(data: Buffer, at: number): void {
    this.littleEndian = data[at] !== 0xa1;
    this.variant = VARIANTS.get(viewOf(data).getUint32(at, this.littleEndian)) ?? this.variant;
    // The upper bits describe the frame check sequence.
    this.linkType = viewOf(data).getUint32(at + 20, this.littleEndian) & 0xffff;
  }
}
