import { createHmac } from 'node:crypto';

/** HKDF-Expand-Label for at most one block (RFC 8446, 7.1). node:crypto offers HKDF only with the extract step. */
export function expandLabel(
  hash: string,
  secret: Buffer,
  label: string,
  size: number,
  context: Uint8Array = new Uint8Array(),
): Buffer {
  const name = Buffer.from(`tls13 ${label}`);
  const info = Buffer.from([0, size, name.length, ...name, context.length, ...context, 1]);
  return createHmac(hash, secret).update(info).digest().subarray(0, size);
}
