import { hasCode } from '../errors.js';
import { type ClientHello, type ParsedHello, parseClientHello, withNames } from '../handshake/client-hello.js';
import type { Transport } from '../handshake/fingerprints.js';
import type { Outcome } from '../handshake/outcome.js';
import type { HelloMessage } from '../handshake/records.js';

/** Where a hello came from. Raw bytes and dumps have no addresses. */
export interface Endpoints {
  readonly transport: Transport;
  readonly clientAddress: string | null;
  readonly clientPort: number | null;
  readonly serverAddress: string | null;
  readonly serverPort: number | null;
}

export interface ObservedHello<Hello = ClientHello> extends Endpoints {
  /** ISO 8601 in UTC, to the microsecond: when the hello's last packet came. */
  readonly time: string | null;
  readonly status: 'complete' | 'incomplete' | 'malformed';
  /** Null unless the status is `complete`; `problem` then says why. */
  readonly hello: Hello | null;
  readonly problem: string | null;
  readonly outcome: Outcome | null;
}

export type Observation = ObservedHello<ParsedHello>;

export async function* withHelloNames(
  observations: AsyncIterable<Iterable<Observation>>,
): AsyncGenerator<ObservedHello> {
  for await (const batch of observations) {
    for (const observed of batch) yield { ...observed, hello: observed.hello && withNames(observed.hello) };
  }
}

/** What stands in place of a hello that could not be had. */
export interface Failure {
  readonly status: 'incomplete' | 'malformed';
  readonly problem: string;
}

export function withoutAddresses(transport: Transport): Endpoints {
  return { transport, clientAddress: null, clientPort: null, serverAddress: null, serverPort: null };
}

export function cutShort(have: number, need: number): Failure {
  return { status: 'incomplete', problem: `the hello is cut short: ${have} of at least ${need} bytes are here` };
}

/** Turns a parser's complaint into a failure, and lets any other error through. */
export function malformed(error: unknown): Failure {
  if (!hasCode(error, 'malformed-hello', 'not-tls')) throw error;
  return { status: 'malformed', problem: error.message };
}

const LAST_SECOND = 253_402_300_799;
let cachedSecond = -1;
let cachedPrefix = '';

/** Formatting a date costs as much as parsing a hello, and most hellos share their second with the one before. */
export function formatTime(seconds: number, microseconds: number): string | null {
  if (!(seconds >= 0 && seconds <= LAST_SECOND)) return null;
  if (seconds !== cachedSecond)
    [cachedSecond, cachedPrefix] = [seconds, new Date(seconds * 1000).toISOString().slice(0, 20)];
  return `${cachedPrefix}${String(1_000_000 + Math.min(microseconds, 999_999)).slice(1)}Z`;
}

export function observe(
  content: HelloMessage | Failure,
  endpoints: Endpoints,
  time: string | null = null,
  outcome: Outcome | null = null,
): Observation {
  let hello: ParsedHello | null = null;
  let failure = 'problem' in content ? content : undefined;
  try {
    if ('body' in content) hello = parseClientHello(content, endpoints.transport);
  } catch (error) {
    failure = malformed(error);
  }
  return {
    time,
    transport: endpoints.transport,
    clientAddress: endpoints.clientAddress,
    clientPort: endpoints.clientPort,
    serverAddress: endpoints.serverAddress,
    serverPort: endpoints.serverPort,
    status: failure?.status ?? 'complete',
    hello,
    problem: failure?.problem ?? null,
    outcome,
  };
}
