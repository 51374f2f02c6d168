import { LIMITS } from '../limits.js';
import { endpointHash, mix, type Packet } from './packet.js';

const SLOTS = LIMITS.earlySegments;
const STORE_SIZE = LIMITS.earlySegmentBytes;
const LONGEST_SEARCH = 4096;

function directionOf(packet: Packet): number {
  return (
    mix(endpointHash(packet.sourceHost, packet.sourcePort)) ^
    endpointHash(packet.destinationHost, packet.destinationPort)
  );
}

/**
 * The latest TCP segments that no flow claimed, in case one is the tail of a hello whose start comes later.
 * They share one ring, so traffic that is not TLS costs neither an object nor more memory.
 */
export class EarlySegments {
  private readonly store = Buffer.allocUnsafeSlow(STORE_SIZE);
  private readonly directions = new Int32Array(SLOTS);
  private readonly sequences = new Int32Array(SLOTS);
  private readonly lengths = new Int32Array(SLOTS);
  /** Positions and segment numbers count on for ever, which shows when the ring has overwritten one. */
  private readonly positions = new Float64Array(SLOTS);
  private readonly previousInBucket = new Float64Array(SLOTS);
  private readonly latestInBucket = new Float64Array(SLOTS);
  private count = 0;
  private written = 0;

  keep(packet: Packet): void {
    const length = Math.min(packet.end - packet.start, LIMITS.helloBytes);
    const room = STORE_SIZE - (this.written % STORE_SIZE);
    if (length > room) this.written += room;
    packet.data.copy(this.store, this.written % STORE_SIZE, packet.start, packet.start + length);

    const direction = directionOf(packet);
    const slot = ++this.count % SLOTS;
    const bucket = direction & (SLOTS - 1);
    this.directions[slot] = direction;
    this.sequences[slot] = packet.sequence;
    this.lengths[slot] = length;
    this.positions[slot] = this.written;
    this.previousInBucket[slot] = this.latestInBucket[bucket] as number;
    this.latestInBucket[bucket] = this.count;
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
    let number = this.latestInBucket[direction & (SLOTS - 1)] as number;
    for (let steps = 0; number > 0 && number > this.count - SLOTS && steps < LONGEST_SEARCH; steps++) {
      const slot = number % SLOTS;
      if ((this.positions[slot] as number) < this.written - STORE_SIZE) break;
      if (this.directions[slot] === direction) slots.push(slot);
      number = this.previousInBucket[slot] as number;
    }
    return slots;
  }
}
