import { isUtf8 } from 'node:buffer';
import { isGreaseProtocol, ja3, ja4, type Transport } from './fingerprints.js';
import { Extension, type HelloFields, readHelloFields } from './hello-fields.js';
import type { HelloMessage } from './records.js';
import { extensionName, groupName, isPostQuantum, signatureName, suiteName, versionName } from './registry.js';

/** What a client offered, by name. GREASE reads `GREASE(0x0A0A)`, and an unknown value is its hex id. */
export interface ClientHello {
  /** Null where there is no record, as in QUIC. `SSLv2` marks a hello in the SSLv2 format. */
  readonly recordVersion: string | null;
  readonly helloVersion: string;
  readonly supportedVersions: readonly string[];
  readonly serverName: string | null;
  readonly alpn: readonly string[];
  readonly cipherSuites: readonly string[];
  readonly groups: readonly string[];
  readonly keyShares: readonly string[];
  readonly postQuantumKeyShares: readonly string[];
  readonly signatureAlgorithms: readonly string[];
  readonly extensions: readonly string[];
  /** Whether it has the Encrypted Client Hello extension. A decoy cannot be told from a real one. */
  readonly ech: boolean;
  readonly ja3: string;
  readonly ja4: string;
  /** The same values as numbers. */
  readonly wire: Readonly<HelloFields>;
}

/** Names should be ASCII. Those that are not are mostly UTF-8. */
function readable(byteText: string): string {
  if (!/[\x80-\xff]/.test(byteText)) return byteText;
  const bytes = Buffer.from(byteText, 'latin1');
  return isUtf8(bytes) ? bytes.toString() : byteText;
}

function protocolName(protocol: string): string {
  return isGreaseProtocol(protocol) ? groupName(protocol.charCodeAt(0) * 0x101) : readable(protocol);
}

/** A hello before its lists are named. A run over many hellos is much faster without the names. */
export type ParsedHello = Pick<ClientHello, 'recordVersion' | 'serverName' | 'alpn' | 'ja3' | 'ja4' | 'wire'>;

export function parseClientHello(message: HelloMessage, transport: Transport): ParsedHello {
  const wire = readHelloFields(message);
  const serverName = wire.serverNames[0];
  return {
    recordVersion: message.recordVersion === null ? null : versionName(message.recordVersion),
    serverName: serverName === undefined ? null : readable(serverName),
    alpn: wire.alpn.map(protocolName),
    ja3: ja3(wire),
    ja4: ja4(wire, transport),
    wire,
  };
}

export function hasEch({ extensions }: HelloFields): boolean {
  return extensions.includes(Extension.encryptedClientHello);
}

export function withNames({ wire, ...parsed }: ParsedHello): ClientHello {
  return {
    ...parsed,
    helloVersion: versionName(wire.version),
    supportedVersions: wire.supportedVersions.map(versionName),
    cipherSuites: wire.cipherSuites.map(suiteName),
    groups: wire.groups.map(groupName),
    keyShares: wire.keyShares.map(groupName),
    postQuantumKeyShares: wire.keyShares.filter(isPostQuantum).map(groupName),
    signatureAlgorithms: wire.signatureAlgorithms.map(signatureName),
    extensions: wire.extensions.map(extensionName),
    ech: hasEch(wire),
    wire,
  };
}
