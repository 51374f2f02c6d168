import { hash } from 'node:crypto';
import { LIMITS } from '../limits.js';
import { isGrease } from './registry.js';

export const COMMA = 0x2c;
export const UNDERSCORE = 0x5f;
const DASH = 0x2d;
const ZERO = 0x30;
const HEX_DIGITS = Buffer.from('0123456789abcdef');

/** The text to be hashed, written straight into one buffer: joining numbers into strings took most of a hello's time. */
export class HashInput {
  /** A hello's 2-byte values take at most 6 characters each, and its 1-byte values 4. */
  private readonly bytes = Buffer.allocUnsafeSlow(4 * LIMITS.helloBytes);
  private length = 0;

  character(code: number): void {
    this.bytes[this.length++] = code;
  }

  decimal(value: number): void {
    for (let rest = value; rest >= 10; rest = (rest / 10) | 0) this.length++;
    let at = this.length++;
    for (let rest = value; rest > 0 || at === this.length - 1; rest = (rest / 10) | 0)
      this.bytes[at--] = ZERO + (rest % 10);
  }

  /** `1-2-3`, without GREASE. */
  decimalList(ids: readonly number[]): void {
    const start = this.length;
    for (const id of ids) {
      if (isGrease(id)) continue;
      if (this.length > start) this.character(DASH);
      this.decimal(id);
    }
  }

  /** `0001,0002`. Only SSLv2's suites need six digits. */
  hexList(ids: readonly number[]): void {
    const start = this.length;
    for (const id of ids) {
      if (this.length > start) this.character(COMMA);
      for (let shift = id > 0xffff ? 20 : 12; shift >= 0; shift -= 4)
        this.character(HEX_DIGITS[(id >> shift) & 15] as number);
    }
  }

  /** Also empties it. */
  digest(algorithm: string): string {
    const text = this.bytes.toString('latin1', 0, this.length);
    this.length = 0;
    return hash(algorithm, text);
  }
}
