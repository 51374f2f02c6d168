import { findHelloStart, judgeHelloStart } from '../../handshake/recognize.js';
import { type Packet, viewOf } from '../packets/packet.js';

/** How far into a segment a hello may start, behind a PROXY header, a CONNECT request or the like. */
const LONGEST_PREAMBLE = 4096;
/** The headers, the version and the random. */
const MARKED_BYTES = 43;
const NO_MARK = 0;

export function startsHello(data: Buffer, at: number, end: number): boolean {
  return judgeHelloStart(data, at, end) === 'yes';
}

/** The sequence number at which a hello starts in this segment, if one surely does. */
export function helloStartIn({ data, start, end, sequence }: Packet, mayHavePreamble: boolean): number | undefined {
  if (start < end && startsHello(data, start, end)) return sequence;
  const at = mayHavePreamble ? findHelloStart(data, start + 1, start + LONGEST_PREAMBLE, end) : -1;
  return at < 0 ? undefined : (sequence + at - start) | 0;
}

/** What tells the hello that starts at this sequence number from another, if the segment holds enough of it. */
export function markOf({ data, start, end, sequence }: Packet, helloSequence: number): number {
  const at = start + ((helloSequence - sequence) | 0);
  if (at < start || at + MARKED_BYTES > end) return NO_MARK;
  const view = viewOf(data);
  let mark = 0;
  for (let word = at + (MARKED_BYTES % 4); word < at + MARKED_BYTES; word += 4)
    mark = (((mark << 7) | (mark >>> 25)) + view.getInt32(word)) | 0;
  return mark;
}

/** Whether a hello at `start` is a retransmission, on a connection whose first hello and latest byte are known. */
export function isRepeat(packet: Packet, start: number, first: number, firstMark: number, next: number): boolean {
  if (start !== first) return ((start - first) | 0) > 0 && ((next - start) | 0) > 0;
  const mark = markOf(packet, start);
  return mark === firstMark || mark === NO_MARK || firstMark === NO_MARK;
}
