import { TlskitError } from '../../errors.js';
import { describeSize } from '../../limits.js';
import { FragmentBuffer } from '../fragment-buffer.js';
import { CAPTURE_LIMITS } from '../limits.js';

/** A capture file format: a run of blocks, each of which says how long it is. */
export interface ContainerFormat {
  /** How many bytes `blockSize` needs. No block is shorter. */
  readonly headerSize: number;
  blockSize(data: Buffer, at: number): number;
  /** Reads blocks from `at` on, and gives the start of the first that is not whole or is too short. */
  readBlocks(data: Buffer, at: number): number;
}

/** Cuts a stream of chunks into blocks. It copies only a block that spans chunks, and keeps no chunk. */
export class BlockSplitter {
  /** The start of a block that an earlier chunk began. */
  private readonly carried = new FragmentBuffer(CAPTURE_LIMITS.packetBytes);

  constructor(private readonly format: ContainerFormat) {}

  get endsInsideBlock(): boolean {
    return this.carried.length > 0;
  }

  push(chunk: Buffer): void {
    const { format, carried } = this;
    let at = 0;
    if (carried.length > 0) {
      at = this.carryUpTo(format.headerSize, chunk, 0);
      if (carried.length < format.headerSize) return;
      const size = this.checkedSize(carried.bytes(), 0);
      at = this.carryUpTo(size, chunk, at);
      if (carried.length < size) return;
      format.readBlocks(carried.bytes(), 0);
      carried.release();
    }
    at = format.readBlocks(chunk, at);
    if (chunk.length - at >= format.headerSize) this.checkedSize(chunk, at);
    this.carryUpTo(chunk.length - at, chunk, at);
  }

  /** Takes from the chunk until `size` bytes are carried, and gives where in the chunk it stopped. */
  private carryUpTo(size: number, chunk: Buffer, at: number): number {
    const count = Math.min(size - this.carried.length, chunk.length - at);
    if (count <= 0) return at;
    this.carried.append(chunk, at, at + count);
    return at + count;
  }

  private checkedSize(data: Buffer, at: number): number {
    const size = this.format.blockSize(data, at);
    if (size >= this.format.headerSize && size <= CAPTURE_LIMITS.packetBytes) return size;
    const problem = `a packet claims ${size} bytes (the limit is ${describeSize(CAPTURE_LIMITS.packetBytes)})`;
    const code = size > CAPTURE_LIMITS.packetBytes ? 'limit-exceeded' : 'invalid-input';
    throw new TlskitError(code, `the capture is damaged: ${problem}; pcapfix may recover what follows`);
  }
}
