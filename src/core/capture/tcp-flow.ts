import { mayStartAnswer, readAnswer } from '../handshake/outcome.js';
import { findHelloStart, mayStartHello, SIGNATURE_BYTES } from '../handshake/recognize.js';
import { type Framing, frameHello } from '../handshake/records.js';
import { LIMITS } from '../limits.js';
import type { EarlySegments } from './early-segments.js';
import { Flow, NONE, remember } from './flow.js';
import { FragmentBuffer } from './fragment-buffer.js';
import type { HelloQueue } from './hello-queue.js';
import { cutShort, malformed } from './observed-hello.js';
import type { Packet } from './packet.js';
import type { HelloMarks, SettledConnections } from './settled-connections.js';

/** How far into a segment a hello may start, behind a PROXY header, a CONNECT request or the like. */
const LONGEST_PREAMBLE = 4096;
const LARGEST_ANSWER = 16_384;
/** An ordinary hello gets its room at once. A larger claim must be backed by bytes first. */
const TRUSTED_SIZE = 2048;

/** Where a hello starts in this segment, or -1. */
export function helloStartIn({ data, start, end }: Packet): number {
  return mayStartHello(data, start, end) ? start : findHelloStart(data, start + 1, start + LONGEST_PREAMBLE, end);
}

/** One direction of a stream from a given sequence number on. The 32-bit subtraction takes care of wrapping. */
class Assembly extends FragmentBuffer {
  /** How many bytes must be there before it is worth parsing again. */
  needed = 1;

  constructor(
    readonly sequence: number,
    limit: number,
  ) {
    super(limit);
  }

  offsetOf(sequence: number): number {
    return (sequence - this.sequence) | 0;
  }

  override add(sequence: number, bytes: Buffer): void {
    super.add(this.offsetOf(sequence), bytes, Math.min(this.needed, TRUSTED_SIZE));
  }
}

export class TcpFlow extends Flow {
  hasEnded = false;
  /** The server has given its final answer. */
  private isAnswered = false;
  /** It has reported a hello, which it must know again. */
  private hasNews = false;
  private hello: Assembly | undefined;
  private reply: Assembly | undefined;
  private helloSequences: readonly number[];
  private retrySequence: number | undefined;
  private lastClientSequence = 0;

  constructor(
    first: Packet,
    queue: HelloQueue,
    private readonly early: EarlySegments,
    earlier: HelloMarks | undefined,
  ) {
    super('tcp', first, queue);
    this.helloSequences = earlier?.sequences ?? NONE;
    this.checksums = earlier?.checksums ?? NONE;
  }

  override get heldBytes(): number {
    return (this.hello?.heldBytes ?? 0) + (this.reply?.heldBytes ?? 0);
  }

  /** Once the server has answered, or what looked like a hello was nothing new, the flow has done its work. */
  retireTo(settled: SettledConnections, last: Packet): boolean {
    if (this.hello || this.isAwaitingAnswer) return false;
    if (this.isAnswered)
      settled.add(last, this.lastClientSequence, { sequences: this.helloSequences, checksums: this.checksums });
    return this.isAnswered || !this.hasNews;
  }

  /** The supposed server sends a hello: the sides have swapped roles, or the flow began with a stray byte. */
  hasSidesWrong(packet: Packet): boolean {
    if (this.isFromClient(packet)) return false;
    const isCertain = this.helloSequences.length > 0 || (this.hello?.length ?? 0) >= SIGNATURE_BYTES;
    if (!isCertain) return helloStartIn(packet) >= 0;
    return packet.end - packet.start >= SIGNATURE_BYTES && mayStartHello(packet.data, packet.start, packet.end);
  }

  end(noAnswerWillCome: boolean): void {
    this.hasEnded = true;
    if (noAnswerWillCome) this.answer(null);
  }

  clientData(packet: Packet): void {
    const offset = this.hello?.offsetOf(packet.sequence) ?? -1;
    const continues = this.hello && offset >= 0 && offset < this.hello.needed;
    const start = continues && !mayStartHello(packet.data, packet.start, packet.end) ? -1 : helloStartIn(packet);
    const sequence = (packet.sequence + start - packet.start) | 0;
    this.lastClientSequence = packet.sequence;

    if (start >= 0 && this.startsAfresh(sequence, packet.end - start)) this.beginHello(packet, start, sequence);
    else this.hello?.add(packet.sequence, packet.payload());
    // Until a hello is certain, this segment may be part of one that starts elsewhere.
    const isClaimed = this.hello ? this.hello.length >= SIGNATURE_BYTES && (continues || start >= 0) : start >= 0;
    if (!isClaimed) this.early.keep(packet);
    if (this.hello && this.hello.length >= this.hello.needed) this.continueHello(this.hello, packet);
  }

  serverData(packet: Packet): void {
    if (!this.isAwaitingAnswer || packet.sequence === this.retrySequence) return;
    if (this.reply) {
      this.reply.add(packet.sequence, packet.payload());
      this.readReply(this.reply.bytes(), this.reply.sequence);
    } else if (!mayStartAnswer(packet.data, packet.start, packet.end)) {
      this.early.keep(packet);
    } else if (!this.readReply(packet.payload(), packet.sequence)) {
      const reply = new Assembly(packet.sequence, LARGEST_ANSWER);
      this.reply = reply;
      reply.add(packet.sequence, packet.payload());
      this.early.replay(packet, reply);
      this.readReply(reply.bytes(), reply.sequence);
    }
  }

  protected override abandon(): boolean {
    const { hello } = this;
    // A few bytes may be anything, and part of a known hello is a retransmission.
    const isLoss = hello !== undefined && hello.length >= 6 && !this.helloSequences.includes(hello.sequence);
    if (isLoss) this.reportFailure(cutShort(hello.length, hello.needed));
    hello?.release();
    this.hello = undefined;
    this.reply = undefined;
    return isLoss;
  }

  private startsAfresh(sequence: number, available: number): boolean {
    if (!this.hello) return true;
    if (sequence === this.hello.sequence || this.helloSequences.includes(sequence)) return false;
    return available >= SIGNATURE_BYTES || (this.hello.length < SIGNATURE_BYTES && this.hello.offsetOf(sequence) < 0);
  }

  private beginHello(packet: Packet, start: number, sequence: number): void {
    if (this.hello) this.abandon();
    const bytes = packet.data.subarray(start, packet.end);
    const needed = this.readHello(bytes, sequence, packet);
    if (needed === undefined) return;
    // Twice the limit leaves room for the headers of small records.
    this.hello = new Assembly(sequence, 2 * LIMITS.helloBytes);
    this.hello.needed = needed;
    this.hello.add(sequence, bytes);
    this.early.replay(packet, this.hello);
  }

  private continueHello(hello: Assembly, packet: Packet): void {
    const bytes = hello.bytes();
    const needed = mayStartHello(bytes, 0, bytes.length) ? this.readHello(bytes, hello.sequence, packet) : undefined;
    hello.needed = needed ?? 0;
    if (needed !== undefined) return;
    hello.release();
    this.hello = undefined;
  }

  /** Gives how many bytes it needs, or undefined when it is done with them. */
  private readHello(bytes: Buffer, sequence: number, packet: Packet): number | undefined {
    const isKnown = this.helloSequences.includes(sequence);
    let framing: Framing | undefined;
    try {
      framing = frameHello(bytes);
      if (!framing.message) return framing.size;
    } catch (error) {
      const failure = malformed(error);
      if (!isKnown) this.reportFailure(failure);
    }
    if (framing?.message) this.report(framing.message, sequence, packet);
    if (!isKnown) this.helloSequences = remember(this.helloSequences, sequence);
    this.hasNews ||= !isKnown || this.isAwaitingAnswer;
    return undefined;
  }

  /** Says whether it is done with these bytes. */
  private readReply(bytes: Buffer, sequence: number): boolean {
    try {
      const outcome = readAnswer(bytes);
      if (!outcome) return false;
      this.answer(outcome);
      this.retrySequence = outcome.type === 'HelloRetryRequest' ? sequence : undefined;
      this.isAnswered = this.retrySequence === undefined;
    } catch (error) {
      malformed(error);
    }
    this.reply = undefined;
    return true;
  }
}
