import { type CipherCCMTypes, createDecipheriv, createHash, createHmac } from 'node:crypto';
import { orFail } from '../../errors.js';
import { expandLabel } from '../../expand-label.js';

interface Protection {
  readonly cipher: string;
  readonly keySize: number;
  readonly tagSize: number;
  readonly hash: string;
}

/** RFC 8446, B.4 */
export const PROTECTIONS: ReadonlyMap<number, Protection> = new Map([
  [0x1301, { cipher: 'aes-128-gcm', keySize: 16, tagSize: 16, hash: 'sha256' }],
  [0x1302, { cipher: 'aes-256-gcm', keySize: 32, tagSize: 16, hash: 'sha384' }],
  [0x1303, { cipher: 'chacha20-poly1305', keySize: 32, tagSize: 16, hash: 'sha256' }],
  [0x1304, { cipher: 'aes-128-ccm', keySize: 16, tagSize: 16, hash: 'sha256' }],
  [0x1305, { cipher: 'aes-128-ccm', keySize: 16, tagSize: 8, hash: 'sha256' }],
]);

const NONCE_SIZE = 12;

/** Opens the records of a TLS 1.3 server's first flight (RFC 8446, 5.2 and 7.1). */
export class HandshakeKeys {
  private readonly key: Buffer;
  private readonly iv: Buffer;
  private sequence = 0;

  constructor(
    private readonly protection: Protection,
    sharedSecret: Buffer,
    hellos: readonly Buffer[],
  ) {
    const emptyHash = this.digest([]);
    const zeros = Buffer.alloc(emptyHash.length);
    const { hash, keySize } = protection;
    const salt = expandLabel(hash, this.mac(zeros, zeros), 'derived', zeros.length, emptyHash);
    const secret = expandLabel(hash, this.mac(salt, sharedSecret), 's hs traffic', zeros.length, this.digest(hellos));
    this.key = expandLabel(hash, secret, 'key', keySize);
    this.iv = expandLabel(hash, secret, 'iv', NONCE_SIZE);
  }

  digest(messages: readonly Buffer[]): Buffer {
    return createHash(this.protection.hash).update(Buffer.concat(messages)).digest();
  }

  /** The record's real type and content. */
  open(header: Buffer, sealed: Buffer): { type: number | undefined; content: Buffer } {
    const { cipher, tagSize } = this.protection;
    const nonce = Buffer.from(this.iv);
    nonce.writeInt32BE(nonce.readInt32BE(NONCE_SIZE - 4) ^ this.sequence++, NONCE_SIZE - 4);
    const padded = orFail('malformed-hello', 'an encrypted record does not open', () => {
      const body = sealed.subarray(0, -tagSize);
      const decipher = createDecipheriv(cipher as CipherCCMTypes, this.key, nonce, { authTagLength: tagSize });
      decipher.setAuthTag(sealed.subarray(-tagSize)).setAAD(header, { plaintextLength: body.length });
      return Buffer.concat([decipher.update(body), decipher.final()]);
    });
    const end = padded.findLastIndex((byte) => byte !== 0);
    return { type: padded[end], content: padded.subarray(0, end) };
  }

  private mac(key: Buffer, data: Buffer): Buffer {
    return createHmac(this.protection.hash, key).update(data).digest();
  }
}
