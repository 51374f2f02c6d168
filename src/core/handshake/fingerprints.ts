import { COMMA, HashInput, UNDERSCORE } from './hash-input.js';
import { Extension, type HelloFields } from './hello-fields.js';
import { isGrease } from './registry.js';

export type Transport = 'tcp' | 'quic' | 'dtls';

const JA4_TRANSPORTS: Record<Transport, string> = { tcp: 't', quic: 'q', dtls: 'd' };

/** Oldest first, within TLS and within DTLS. */
const JA4_VERSIONS = new Map([
  [0x0002, 's2'],
  [0x0300, 's3'],
  [0x0301, '10'],
  [0x0302, '11'],
  [0x0303, '12'],
  [0x0304, '13'],
  [0xfeff, 'd1'],
  [0xfefd, 'd2'],
  [0xfefc, 'd3'],
]);

const NO_VALUES = '000000000000';

export function withoutGrease(ids: readonly number[]): number[] {
  const kept: number[] = [];
  for (const id of ids) if (!isGrease(id)) kept.push(id);
  return kept;
}

const input = new HashInput();

/** The MD5 of version, suites, extensions, groups and point formats. */
export function ja3(fields: HelloFields): string {
  input.decimal(fields.version);
  for (const ids of [fields.cipherSuites, fields.extensions, fields.groups, fields.pointFormats]) {
    input.character(COMMA);
    input.decimalList(ids);
  }
  return input.digest('md5');
}

function ja4Version({ supportedVersions, version }: HelloFields, transport: Transport): string {
  let highest: number | undefined;
  for (const id of supportedVersions) {
    // DTLS counts its versions downwards.
    if (!isGrease(id) && (highest === undefined || (transport === 'dtls' ? id < highest : id > highest))) highest = id;
  }
  return JA4_VERSIONS.get(highest ?? version) ?? '00';
}

export function isGreaseProtocol(protocol: string): boolean {
  return protocol.length === 2 && isGrease((protocol.charCodeAt(0) << 8) | protocol.charCodeAt(1));
}

function ja4Protocol(alpn: readonly string[]): string {
  const first = alpn.find((protocol) => !isGreaseProtocol(protocol));
  if (!first) return '00';
  const ends = first.charAt(0) + first.charAt(first.length - 1);
  if (/^[0-9a-z]{2}$/i.test(ends)) return ends;
  return (ends.charCodeAt(0) >> 4).toString(16) + (ends.charCodeAt(1) & 15).toString(16);
}

function twoDigits(count: number): string {
  return count < 10 ? `0${count}` : `${Math.min(count, 99)}`;
}

/** Lists are short, and for those an insertion sort beats Array.sort and its callback several times over. */
function sorted(ids: number[]): number[] {
  if (ids.length > 128) return ids.sort((a, b) => a - b);
  for (let next = 1; next < ids.length; next++) {
    const id = ids[next] as number;
    let at = next;
    for (; at > 0 && (ids[at - 1] as number) > id; at--) ids[at] = ids[at - 1] as number;
    ids[at] = id;
  }
  return ids;
}

/** Real traffic has few distinct lists, so their hashes are remembered: by a checksum, then checked in full. */
const knownHashes = new Array<{ ids: number[]; signatures: readonly number[]; hash: string } | undefined>(256).fill(
  undefined,
);

function sameIds(a: readonly number[], b: readonly number[]): boolean {
  for (let index = 0; index < a.length; index++) if (a[index] !== b[index]) return false;
  return a.length === b.length;
}

function ja4Hash(ids: number[], signatures: readonly number[]): string {
  if (ids.length === 0) return NO_VALUES;
  let slot = signatures.length;
  for (const id of ids) slot = (slot * 31 + id) & 255;
  const known = knownHashes[slot];
  if (known && sameIds(known.ids, ids) && sameIds(known.signatures, signatures)) return known.hash;

  input.hexList(ids);
  if (signatures.length > 0) input.character(UNDERSCORE);
  input.hexList(signatures);
  const hash = input.digest('sha256').slice(0, 12);
  if (ids.length + signatures.length < 256) knownHashes[slot] = { ids, signatures, hash };
  return hash;
}

export function ja4(fields: HelloFields, transport: Transport): string {
  const suites = sorted(withoutGrease(fields.cipherSuites));
  const extensions = withoutGrease(fields.extensions);
  const hashed: number[] = [];
  for (const id of extensions) if (id !== Extension.serverName && id !== Extension.alpn) hashed.push(id);
  const signatures = withoutGrease(fields.signatureAlgorithms);

  const destination = extensions.includes(Extension.serverName) ? 'd' : 'i';
  const counts = twoDigits(suites.length) + twoDigits(extensions.length);
  const head =
    JA4_TRANSPORTS[transport] + ja4Version(fields, transport) + destination + counts + ja4Protocol(fields.alpn);
  return `${head}_${ja4Hash(suites, [])}_${ja4Hash(sorted(hashed), signatures)}`;
}
