import { findHelloStart, judgeHelloStart, startsBareHello } from '../handshake/recognize.js';
import { type Framing, frameBareHello, frameHello } from '../handshake/records.js';
import { cutShort, malformed, type Observation, observe, withoutAddresses } from './observed-hello.js';

/** Where the first hello record starts in a stream, behind whatever preamble. -1 if none does. */
export function firstHelloStart(bytes: Buffer, from = 0): number {
  if (from >= bytes.length) return -1;
  const isRecord = bytes[from] === 22 && bytes[from + 1] === 3 && bytes[from + 5] === 1;
  return isRecord || judgeHelloStart(bytes, from, bytes.length) !== 'no'
    ? from
    : findHelloStart(bytes, from, Infinity, bytes.length);
}

/** The hellos in bytes that are no capture: a client's stream, or hellos one after another. */
export function* hellosInBytes(bytes: Buffer): Generator<Observation> {
  const endpoints = withoutAddresses('tcp');
  for (let at = 0; at < bytes.length; ) {
    const isBare = startsBareHello(bytes.subarray(at));
    const start = isBare ? at : firstHelloStart(bytes, at);
    // A few bytes after a hello may be the start of anything.
    if (start < 0 || (start > 0 && bytes.length - start < 6)) return;
    let framing: Framing;
    try {
      framing = (isBare ? frameBareHello : frameHello)(bytes.subarray(start));
    } catch (error) {
      yield observe(malformed(error), endpoints);
      at = start + 1;
      continue;
    }
    yield observe(framing.message ?? cutShort(bytes.length - start, framing.size), endpoints);
    at = start + framing.size;
  }
}
