import { judgeHelloStart, LONGEST_SIGNATURE } from '../handshake/recognize.js';
import { LIMITS } from '../limits.js';
import { FragmentBuffer } from './fragment-buffer.js';
import { mix, type Packet } from './packet.js';
import { RecentIndex } from './recent-index.js';

const SLOTS = LIMITS.earlySegments;
const STORE_SIZE = LIMITS.earlySegmentBytes;
const MOST_REPLAYED = 4096;
const DOUBTFUL_SLOTS = 4096;
const MOST_DOUBTS = 256;

function directionOf(packet: Packet): number {
  return mix(packet.sourceHash) ^ packet.destinationHash;
}

/**
 * The latest TCP segments that no flow claimed, in case one is the tail of a hello whose start comes later.
 * They share one ring, so traffic that is not TLS costs neither an object nor more memory.
 */
export class EarlySegments {
  private readonly index = new RecentIndex(SLOTS);
  private readonly store = Buffer.allocUnsafeSlow(STORE_SIZE);
  private readonly sequences = new Int32Array(SLOTS);
  private readonly lengths = new Int32Array(SLOTS);
  /** Positions count on for ever, which shows when the store has overwritten one. */
  private readonly positions = new Float64Array(SLOTS);
  private written = 0;
  /** Segments that are too short to tell whether they start a hello. */
  private readonly doubtful = new RecentIndex(DOUBTFUL_SLOTS);
  private readonly doubtfulSequences = new Int32Array(DOUBTFUL_SLOTS);

  keep(packet: Packet): void {
    const length = Math.min(packet.end - packet.start, LIMITS.helloBytes);
    const room = STORE_SIZE - (this.written % STORE_SIZE);
    if (length > room) this.written += room;
    packet.data.copy(this.store, this.written % STORE_SIZE, packet.start, packet.start + length);

    const slot = this.index.add(directionOf(packet));
    this.sequences[slot] = packet.sequence;
    this.lengths[slot] = length;
    this.positions[slot] = this.written;
    this.written += length;
    if (judgeHelloStart(packet.data, packet.start, packet.end) === 'maybe') {
      this.doubtfulSequences[this.doubtful.add(directionOf(packet))] = packet.sequence;
    }
  }

  /** The sequence number of a hello whose start came in pieces, if this packet, already kept, makes it certain. */
  piecemealStart(packet: Packet): number | undefined {
    const direction = directionOf(packet);
    let slot = this.doubtful.find(direction);
    for (let doubts = 0; slot >= 0 && doubts < MOST_DOUBTS; doubts++, slot = this.doubtful.find(direction, slot)) {
      const start = this.doubtfulSequences[slot] as number;
      const offset = (packet.sequence - start) | 0;
      if (offset >= LONGEST_SIGNATURE || offset + packet.end - packet.start <= 0) continue;
      const head = new FragmentBuffer(LONGEST_SIGNATURE);
      this.replay(packet, { add: (sequence, bytes) => head.add((sequence - start) | 0, bytes) });
      const isHello = head.length > 0 && judgeHelloStart(head.bytes(), 0, head.length) === 'yes';
      head.release();
      if (isHello) return start;
    }
    return undefined;
  }

  /** Hands over the kept segments that went the same way as this packet. */
  replay(packet: Packet, receiver: { add(sequence: number, bytes: Buffer): void }): void {
    for (const slot of this.slotsLike(packet).reverse()) {
      const at = (this.positions[slot] as number) % STORE_SIZE;
      receiver.add(this.sequences[slot] as number, this.store.subarray(at, at + (this.lengths[slot] as number)));
    }
  }

  /** A new connection on the same ports may use the same sequence numbers again. */
  forget(packet: Packet): void {
    for (const slot of this.slotsLike(packet)) this.lengths[slot] = 0;
  }

  private slotsLike(packet: Packet): number[] {
    const direction = directionOf(packet);
    const slots: number[] = [];
    for (let slot = this.index.find(direction); slot >= 0; slot = this.index.find(direction, slot)) {
      if ((this.positions[slot] as number) < this.written - STORE_SIZE || slots.push(slot) === MOST_REPLAYED) break;
    }
    return slots;
  }
}
