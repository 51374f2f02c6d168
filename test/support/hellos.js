// Handshake messages written from the RFCs, with no code from src/.

export const bytes = (...parts) => Buffer.concat(parts.map((part) => Buffer.from(part)));
export const u16 = (...values) => Buffer.from(values.flatMap((value) => [value >> 8, value & 0xff]));
export const u24 = (value) => Buffer.from([value >> 16, (value >> 8) & 0xff, value & 0xff]);
export const u32 = (value) => u16(value >>> 16, value & 0xffff);
export const vector8 = (content) => bytes([content.length], content);
export const vector16 = (content) => bytes(u16(content.length), content);

export const extension = (type, content = []) => bytes(u16(type), vector16(Buffer.from(content)));
export const serverName = (name) => extension(0, vector16(bytes([0], vector16(Buffer.from(name)))));
export const alpn = (...names) => extension(16, vector16(bytes(...names.map((name) => vector8(Buffer.from(name))))));
export const groups = (...ids) => extension(10, vector16(u16(...ids)));
export const signatures = (...ids) => extension(13, vector16(u16(...ids)));
export const versions = (...ids) => extension(43, vector8(u16(...ids)));
export const keyShare = (group, key) => extension(51, vector16(bytes(u16(group), vector16(key))));
export const padding = (size) => extension(21, Buffer.alloc(size));

export const message = (type, body) => bytes([type], u24(body.length), body);
export const record = (content, type = 22, version = 0x0301) => bytes([type], u16(version), vector16(content));

export function helloBody({
  name = 'example.test',
  version = 0x0303,
  random = Buffer.alloc(32, 7),
  cookie,
  suites = [0x1301, 0xc02f],
  extensions = [serverName(name), groups(29, 23), signatures(0x0403, 0x0804), versions(0x0304, 0x0303), padding(200)],
} = {}) {
  return bytes(
    u16(version),
    random,
    [0],
    cookie ? vector8(cookie) : [],
    vector16(u16(...suites)),
    [1, 0],
    extensions.length > 0 ? vector16(bytes(...extensions)) : [],
  );
}

export const clientHello = (options) => record(message(1, helloBody(options)));

export const RETRY_RANDOM = Buffer.from('cf21ad74e59a6111be1d8c021e65b891c2a211167abb8c5e079e09e2c8a8339c', 'hex');

export function serverHelloMessage({ suite = 0x1301, random = Buffer.alloc(32, 9), key = Buffer.alloc(32) } = {}) {
  const extensions = bytes(extension(51, bytes(u16(29), vector16(key))), extension(43, u16(0x0304)));
  return message(2, bytes(u16(0x0303), random, [0], u16(suite), [0], vector16(extensions)));
}

export const serverHello = (options) => record(serverHelloMessage(options), 22, 0x0303);

export function pieces(whole, size) {
  return Array.from({ length: Math.ceil(whole.length / size) }, (_, index) =>
    whole.subarray(index * size, (index + 1) * size),
  );
}
