import { crc32 } from 'node:zlib';
import type { Transport } from '../handshake/fingerprints.js';
import type { Outcome } from '../handshake/outcome.js';
import type { HelloMessage } from '../handshake/records.js';
import type { HelloQueue, QueuedHello } from './hello-queue.js';
import type { Endpoints, Failure } from './observed-hello.js';
import type { Packet } from './packet.js';

const REMEMBERED_HELLOS = 8;

/** A pair of endpoints between which a hello has begun. Each transport adds its own reassembly. */
export abstract class Flow implements Endpoints {
  readonly clientHost: number;
  readonly serverHost: number;
  readonly clientPort: number;
  readonly serverPort: number;
  readonly clientAddress: string;
  readonly serverAddress: string;

  /** The flow table's bookkeeping. */
  nextInBucket: Flow | undefined;
  weight = 0;

  private seconds: number;
  private microseconds: number;
  private awaitingAnswer: QueuedHello | undefined;
  private checksums: readonly number[] = [];

  /** `first` goes from the client to the server. */
  constructor(
    readonly transport: Transport,
    first: Packet,
    private readonly queue: HelloQueue,
  ) {
    this.clientHost = first.sourceHost;
    this.serverHost = first.destinationHost;
    this.clientPort = first.sourcePort;
    this.serverPort = first.destinationPort;
    this.clientAddress = first.sourceAddress();
    this.serverAddress = first.destinationAddress();
    this.seconds = first.seconds;
    this.microseconds = first.microseconds;
  }

  /** The memory that its reassembly takes. */
  abstract get heldBytes(): number;

  /** Reports each hello that is still missing bytes, lets go of the rest, and says whether there was one. */
  protected abstract abandon(): boolean;

  get isAwaitingAnswer(): boolean {
    return this.awaitingAnswer?.content !== undefined;
  }

  isFromClient(packet: Packet): boolean {
    return packet.sourcePort === this.clientPort && packet.sourceHost === this.clientHost;
  }

  /** Says whether this cost a hello or its outcome. */
  close(): boolean {
    const wasAwaiting = this.isAwaitingAnswer;
    this.answer(null);
    return this.abandon() || wasAwaiting;
  }

  protected answer(outcome: Outcome | null): void {
    if (this.awaitingAnswer) this.awaitingAnswer.outcome = outcome;
    this.awaitingAnswer = undefined;
  }

  /** Queues a hello, unless the same bytes came before at the same `place` in the stream. */
  protected report({ format, recordVersion, body }: HelloMessage, place: number, packet: Packet): void {
    const checksum = crc32(body, place >>> 0) | 0;
    if (this.checksums.includes(checksum)) return;
    this.checksums = this.checksums.slice(1 - REMEMBERED_HELLOS).concat(checksum);
    this.answer(null);
    this.seconds = packet.seconds;
    this.microseconds = packet.microseconds;
    const copy = { format, recordVersion, body: Buffer.from(body) };
    this.awaitingAnswer = this.queue.add(copy, this, this.seconds, this.microseconds);
  }

  protected reportFailure(failure: Failure): void {
    this.queue.add(failure, this, this.seconds, this.microseconds);
  }
}
