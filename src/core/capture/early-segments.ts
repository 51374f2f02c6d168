import { LIMITS } from '../limits.js';
import { mix, type Packet } from './packet.js';
import { RecentIndex } from './recent-index.js';

const SLOTS = LIMITS.earlySegments;
const STORE_SIZE = LIMITS.earlySegmentBytes;
const MOST_REPLAYED = 4096;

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
