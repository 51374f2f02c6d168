import type { Transport } from '../handshake/fingerprints.js';
import { LIMITS } from '../limits.js';
import type { Flow } from './flow.js';
import { endpointHash, type Packet } from './packet.js';
import type { Tally } from './tally.js';

const BUCKETS = 2 * LIMITS.openFlows;

/** The same for both directions. */
function bucketOf(host: number, port: number, otherHost: number, otherPort: number): number {
  return (endpointHash(host, port) + endpointHash(otherHost, otherPort)) & (BUCKETS - 1);
}

function bucketOfFlow(flow: Flow): number {
  return bucketOf(flow.clientHost, flow.clientPort, flow.serverHost, flow.serverPort);
}

/** Finds a packet's flow without building a key. Past its limits, the oldest flows go. */
export class FlowTable {
  private readonly buckets = new Array<Flow | undefined>(BUCKETS).fill(undefined);
  /** A ring, in order of arrival. */
  private readonly byAge = new Array<Flow | undefined>(LIMITS.openFlows).fill(undefined);
  private oldest = 0;
  private next = 0;
  private heldBytes = 0;

  constructor(private readonly tally: Tally) {}

  find(packet: Packet, transport: Transport): Flow | undefined {
    const { sourceHost, sourcePort, destinationHost, destinationPort } = packet;
    const bucket = bucketOf(sourceHost, sourcePort, destinationHost, destinationPort);
    for (let flow = this.buckets[bucket]; flow; flow = flow.nextInBucket) {
      const matches = flow.isFromClient(packet)
        ? flow.serverPort === destinationPort && flow.serverHost === destinationHost
        : flow.serverPort === sourcePort &&
          flow.serverHost === sourceHost &&
          flow.clientPort === destinationPort &&
          flow.clientHost === destinationHost;
      if (matches && flow.transport === transport) return flow;
    }
    return undefined;
  }

  add<Added extends Flow>(flow: Added): Added {
    if (this.next - this.oldest === LIMITS.openFlows && this.removeOldest()) this.tally.evicted++;
    this.byAge[this.next++ % LIMITS.openFlows] = flow;
    const bucket = bucketOfFlow(flow);
    flow.nextInBucket = this.buckets[bucket];
    this.buckets[bucket] = flow;
    return flow;
  }

  /** Call after a flow has taken in or let go of bytes. */
  reweigh(flow: Flow): void {
    this.heldBytes += flow.heldBytes - flow.weight;
    flow.weight = flow.heldBytes;
    while (this.heldBytes > LIMITS.flowBytes && this.oldest < this.next) if (this.removeOldest()) this.tally.evicted++;
  }

  /** Says whether this cost a hello or its outcome. Removing a flow twice is harmless. */
  remove(flow: Flow): boolean {
    const bucket = bucketOfFlow(flow);
    if (this.buckets[bucket] === flow) this.buckets[bucket] = flow.nextInBucket;
    for (let other = this.buckets[bucket]; other; other = other.nextInBucket) {
      if (other.nextInBucket === flow) other.nextInBucket = flow.nextInBucket;
    }
    flow.nextInBucket = undefined;
    this.heldBytes -= flow.weight;
    flow.weight = 0;
    return flow.close();
  }

  removeAll(): void {
    while (this.oldest < this.next) this.removeOldest();
  }

  private removeOldest(): boolean {
    const slot = this.oldest++ % LIMITS.openFlows;
    const flow = this.byAge[slot] as Flow;
    this.byAge[slot] = undefined;
    return this.remove(flow);
  }
}
