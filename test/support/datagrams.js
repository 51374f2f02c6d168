// QUIC Initial packets (RFC 9000, 9001, 9369) and DTLS records (RFC 6347). test/interop/tshark.test.js checks them.
import { createCipheriv, createHmac, hkdfSync } from 'node:crypto';
import { bytes, u16, u24, u32, vector8, vector16 } from './hellos.js';
import { CLIENT, ethernet, ipv4, SERVER, udp } from './packets.js';

export const QUIC_VERSIONS = {
  v1: { id: 1, type: 0, label: 'quic', salt: '38762cf7f55934b34d179ae6a4c80cadccbb7f0a' },
  v2: { id: 0x6b3343cf, type: 1, label: 'quicv2', salt: '0dede3def700a6db819381be6e269dcbf9bd2ed9' },
  'draft-29': { id: 0xff00001d, type: 0, label: 'quic', salt: 'afbfec289993d24c9e9786f19c6111e04390a899' },
  'draft-27': { id: 0xff00001b, type: 0, label: 'quic', salt: 'c3eef712c72ebb5a11a7d2432bb46365bef9f502' },
};

const varint = (value) => u16(0x4000 | value);
const labelled = (label, length) => bytes(u16(length), vector8(Buffer.from(`tls13 ${label}`)), [0]);

export const cryptoFrame = (offset, data) => bytes([6], varint(offset), varint(data.length), data);

export function quicInitial(
  frames,
  { version = QUIC_VERSIONS.v1, firstId = 'abcdefgh', id = firstId, side = 'client', number = 0 } = {},
) {
  const secret = Buffer.from(
    hkdfSync('sha256', firstId, Buffer.from(version.salt, 'hex'), labelled(`${side} in`, 32), 32),
  );
  const key = (name, length) =>
    createHmac('sha256', secret)
      .update(bytes(labelled(`${version.label} ${name}`, length), [1]))
      .digest()
      .subarray(0, length);
  const payload = bytes(frames, Buffer.alloc(Math.max(0, 1200 - frames.length)));
  const header = bytes(
    [0xc0 | (version.type << 4)],
    u32(version.id),
    vector8(Buffer.from(id)),
    [0, 0],
    varint(payload.length + 17),
    [number],
  );
  const nonce = key('iv', 12);
  nonce[11] ^= number;
  const cipher = createCipheriv('aes-128-gcm', key('key', 16), nonce).setAAD(header);
  const sealed = bytes(cipher.update(payload), cipher.final(), cipher.getAuthTag());
  const mask = createCipheriv('aes-128-ecb', key('hp', 16), null).update(sealed.subarray(3, 19));
  header[0] ^= mask[0] & 15;
  header[header.length - 1] ^= mask[1];
  return bytes(header, sealed);
}

export const quicRetry = (newId) => bytes([0xf0], u32(1), [0], vector8(Buffer.from(newId)), 'token', Buffer.alloc(16));

export function dtlsFragment(body, offset = 0, length = body.length, { type = 1, number = 0 } = {}) {
  const piece = body.subarray(offset, offset + length);
  return bytes(
    [22],
    u16(0xfeff),
    Buffer.alloc(8),
    vector16(bytes([type], u24(body.length), u16(number), u24(offset), u24(piece.length), piece)),
  );
}

export const fromClient = (datagram) => ethernet(ipv4(17, udp(40000, 443, datagram)));
export const fromServer = (datagram) =>
  ethernet(ipv4(17, udp(443, 40000, datagram), { source: SERVER, destination: CLIENT }));
