import type { Outcome } from '../handshake/outcome.js';
import type { HelloMessage } from '../handshake/records.js';
import { LIMITS } from '../limits.js';
import { type Endpoints, type Failure, formatTime, type ObservedHello, observe } from './observed-hello.js';
import type { Tally } from './tally.js';

/** A server that has not answered by then, in the capture's own time, is not going to. */
const ANSWER_SECONDS = 10;

export interface QueuedHello {
  /** Unparsed, since the bytes take a fraction of the memory. Gone once the hello has left the queue. */
  content: HelloMessage | Failure | undefined;
  readonly endpoints: Endpoints;
  readonly seconds: number;
  readonly microseconds: number;
  /** Undefined while an answer may still come. */
  outcome: Outcome | null | undefined;
  next: QueuedHello | undefined;
}

function sizeOf(content: HelloMessage | Failure | undefined): number {
  return content && 'body' in content ? content.body.length : 0;
}

/** Holds hellos, in order, until their outcome is known or no longer worth waiting for. */
export class HelloQueue {
  private first: QueuedHello | undefined;
  private last: QueuedHello | undefined;
  private heldBytes = 0;
  private impatientUpTo = 0;
  /** How many hellos have entered, and how many have left. */
  added = 0;
  taken = 0;

  constructor(private readonly tally: Tally) {}

  add(content: HelloMessage | Failure, endpoints: Endpoints, seconds: number, microseconds: number): QueuedHello {
    const outcome = 'body' in content ? undefined : null;
    const entry: QueuedHello = { content, endpoints, seconds, microseconds, outcome, next: undefined };
    if (this.last) this.last.next = entry;
    else this.first = entry;
    this.last = entry;
    this.heldBytes += sizeOf(content);
    this.added++;
    return entry;
  }

  /** The first `count` hellos ever added leave without waiting for an answer. */
  stopWaitingFor(count: number): void {
    this.impatientUpTo = count;
  }

  /** The next hello that is ready, as of this second in the capture. */
  take(now: number): ObservedHello | undefined {
    const entry = this.first;
    if (!entry?.content) return undefined;
    if (entry.outcome === undefined && this.taken >= this.impatientUpTo && now - entry.seconds <= ANSWER_SECONDS) {
      if (this.added - this.taken <= LIMITS.openFlows && this.heldBytes <= LIMITS.flowBytes) return undefined;
      this.tally.evicted++;
    }
    const { content, endpoints, seconds, microseconds, outcome } = entry;
    this.first = entry.next;
    if (!this.first) this.last = undefined;
    this.heldBytes -= sizeOf(content);
    this.taken++;
    entry.content = undefined;
    entry.next = undefined;
    return observe(content, endpoints, formatTime(seconds, microseconds), outcome);
  }
}
