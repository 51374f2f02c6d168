/** A Buffer over the same memory. */
export function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.isBuffer(bytes) ? bytes : Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

export function toBigInt(bytes: Uint8Array): bigint {
  return BigInt(`0x0${asBuffer(bytes).toString('hex')}`);
}

/** Big-endian and unsigned, in as few bytes as hold it. */
export function fromBigInt(value: bigint): Buffer {
  const digits = value.toString(16);
  return Buffer.from(digits.length % 2 ? `0${digits}` : digits, 'hex');
}

export function bitLength(value: bigint): number {
  return value.toString(2).length;
}

/** `AB:CD:EF`, as OpenSSL prints fingerprints. */
export function colonHex(bytes: Uint8Array): string {
  return asBuffer(bytes)
    .toString('hex')
    .toUpperCase()
    .replace(/..(?!$)/g, '$&:');
}

/** Reads hex digits, which colons or white space may separate. Undefined for anything else. */
export function parseHex(text: string): Buffer | undefined {
  const digits = text.replace(/[\s:]/g, '');
  return digits && digits.length % 2 === 0 && !/[^0-9a-f]/i.test(digits) ? Buffer.from(digits, 'hex') : undefined;
}

/** Reads base64 in either alphabet. Undefined for anything else, where Buffer.from would skip the rest. */
export function parseBase64(text: string): Buffer | undefined {
  const digits = text.replace(/\s/g, '').replace(/={1,2}$/, '');
  return digits && !/[^\w+/-]/.test(digits) ? Buffer.from(digits, 'base64') : undefined;
}

export function hexId(id: number): string {
  return `0x${id
    .toString(16)
    .toUpperCase()
    .padStart(id > 0xffff ? 6 : 4, '0')}`;
}
