import { hash } from 'node:crypto';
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
  return ids.filter((id) => !isGrease(id));
}

/** The MD5 of version, suites, extensions, groups and point formats. */
export function ja3(fields: HelloFields): string {
  const lists = [fields.cipherSuites, fields.extensions, fields.groups, fields.pointFormats];
  return hash('md5', `${fields.version},${lists.map((ids) => withoutGrease(ids).join('-')).join(',')}`);
}

function ja4Version({ supportedVersions, version }: HelloFields, transport: Transport): string {
  const versions = withoutGrease(supportedVersions);
  // DTLS counts its versions downwards.
  const pick = transport === 'dtls' ? Math.min : Math.max;
  return JA4_VERSIONS.get(versions.length > 0 ? pick(...versions) : version) ?? '00';
}

export function isGreaseProtocol(protocol: string): boolean {
  return protocol.length === 2 && isGrease((protocol.charCodeAt(0) << 8) | protocol.charCodeAt(1));
}

function ja4Protocol(alpn: readonly string[]): string {
  const first = alpn.find((protocol) => !isGreaseProtocol(protocol));
  if (!first) return '00';
  const ends = (text: string): string => `${text[0]}${text.at(-1)}`;
  return /^[0-9a-z]{2}$/i.test(ends(first)) ? ends(first) : ends(Buffer.from(first, 'latin1').toString('hex'));
}

function twoDigits(count: number): string {
  return String(Math.min(count, 99)).padStart(2, '0');
}

function hexList(ids: readonly number[]): string {
  return ids.map((id) => id.toString(16).padStart(id > 0xffff ? 6 : 4, '0')).join(',');
}

function sorted(ids: number[]): number[] {
  return ids.sort((a, b) => a - b);
}

export function ja4(fields: HelloFields, transport: Transport): string {
  const suites = sorted(withoutGrease(fields.cipherSuites));
  const extensions = withoutGrease(fields.extensions);
  const hashed = sorted(extensions.filter((id) => id !== Extension.serverName && id !== Extension.alpn));
  const signatures = withoutGrease(fields.signatureAlgorithms);

  const destination = extensions.includes(Extension.serverName) ? 'd' : 'i';
  const counts = twoDigits(suites.length) + twoDigits(extensions.length);
  const head =
    JA4_TRANSPORTS[transport] + ja4Version(fields, transport) + destination + counts + ja4Protocol(fields.alpn);
  const suitesHash = suites.length > 0 ? hash('sha256', hexList(suites)).slice(0, 12) : NO_VALUES;
  const tail = hexList(hashed) + (signatures.length > 0 ? `_${hexList(signatures)}` : '');
  return `${head}_${suitesHash}_${hashed.length > 0 ? hash('sha256', tail).slice(0, 12) : NO_VALUES}`;
}
