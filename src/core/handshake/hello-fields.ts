import { hasCode, TlskitError } from '../errors.js';
import { Reader } from './reader.js';
import type { HelloMessage } from './records.js';
import { extensionName } from './registry.js';

/** A ClientHello's values as they are on the wire, in their order, GREASE included. */
export interface HelloFields {
  version: number;
  cipherSuites: number[];
  compressionMethods: number[];
  extensions: number[];
  supportedVersions: number[];
  groups: number[];
  keyShares: number[];
  pointFormats: number[];
  signatureAlgorithms: number[];
  /** These two hold one character for each byte. */
  serverNames: string[];
  alpn: string[];
}

export const Extension = {
  serverName: 0,
  supportedGroups: 10,
  pointFormats: 11,
  signatureAlgorithms: 13,
  alpn: 16,
  supportedVersions: 43,
  keyShare: 51,
  encryptedClientHello: 0xfe0d,
} as const;

export const RANDOM_SIZE = 32;
const HOST_NAME = 0;

const readByte = (list: Reader): number => list.uint8();
const readProtocol = (list: Reader): string => list.vector8().text();

function readKeyShare(list: Reader): number {
  const group = list.uint16();
  list.vector16();
  return group;
}

function readExtension(type: number, data: Reader, fields: HelloFields): void {
  switch (type) {
    case Extension.serverName:
      for (const list = data.vector16(); list.remaining > 0; ) {
        const nameType = list.uint8();
        const name = list.vector16();
        if (nameType === HOST_NAME) fields.serverNames.push(name.text());
      }
      break;
    case Extension.supportedGroups:
      fields.groups = data.vector16().uint16s();
      break;
    case Extension.pointFormats:
      fields.pointFormats = data.vector8().items(readByte);
      break;
    case Extension.signatureAlgorithms:
      fields.signatureAlgorithms = data.vector16().uint16s();
      break;
    case Extension.alpn:
      fields.alpn = data.vector16().items(readProtocol);
      break;
    case Extension.supportedVersions:
      fields.supportedVersions = data.vector8().uint16s();
      break;
    case Extension.keyShare:
      fields.keyShares = data.vector16().items(readKeyShare);
      break;
  }
}

function readExtensions(list: Reader, fields: HelloFields): void {
  while (list.remaining > 0) {
    const type = list.uint16();
    fields.extensions.push(type);
    try {
      const data = list.vector16();
      if (data.remaining > 0) readExtension(type, data, fields);
    } catch (error) {
      if (!hasCode(error, 'malformed-hello')) throw error;
      throw new TlskitError('malformed-hello', `in the ${extensionName(type)} extension, ${error.message}`);
    }
  }
}

/** RFC 5246, E.2 */
function readSslv2Hello(hello: Reader, fields: HelloFields): void {
  const [suitesSize, sessionIdSize, challengeSize] = [hello.uint16(), hello.uint16(), hello.uint16()];
  fields.cipherSuites = hello.take(suitesSize).items((list) => list.uint24());
  hello.skip(sessionIdSize + challengeSize);
}

/** RFC 8446, 4.1.2, and RFC 6347, 4.2.1 */
function readHello(hello: Reader, fields: HelloFields, hasCookie: boolean): void {
  hello.skip(RANDOM_SIZE).vector8();
  if (hasCookie) hello.vector8();
  fields.cipherSuites = hello.vector16().uint16s();
  fields.compressionMethods = hello.vector8().items(readByte);
  if (hello.remaining > 0) readExtensions(hello.vector16(), fields);
}

export function emptyFields(version: number): HelloFields {
  return {
    version,
    cipherSuites: [],
    compressionMethods: [],
    extensions: [],
    supportedVersions: [],
    groups: [],
    keyShares: [],
    pointFormats: [],
    signatureAlgorithms: [],
    serverNames: [],
    alpn: [],
  };
}

export function readHelloFields({ format, body }: HelloMessage): HelloFields {
  const hello = new Reader(body);
  const fields = emptyFields(hello.uint16());
  if (format === 'sslv2') readSslv2Hello(hello, fields);
  else readHello(hello, fields, format === 'dtls');
  // SSL 3.0 lets a hello end in data that it does not define.
  if (hello.remaining > 0 && fields.version !== 0x0300) {
    throw new TlskitError('malformed-hello', `${hello.remaining} bytes follow the hello's last field`);
  }
  return fields;
}
