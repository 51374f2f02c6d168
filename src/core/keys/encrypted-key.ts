import {
  createCipheriv,
  createDecipheriv,
  createPrivateKey,
  getCipherInfo,
  pbkdf2Sync,
  randomBytes,
} from 'node:crypto';
import { decode, type Element } from '../der/decode.js';
import * as der from '../der/encode.js';
import { Tag } from '../der/tags.js';
import { TlskitError } from '../errors.js';
import { LIMITS } from '../limits.js';
import { fromPkcs8, type Key } from './key.js';

const PBES2 = '1.2.840.113549.1.5.13';
const PBKDF2 = '1.2.840.113549.1.5.12';
const SCRYPT = '1.3.6.1.4.1.11591.4.11';
const HMAC_SHA1 = '1.2.840.113549.2.7';
const HMAC_SHA256 = '1.2.840.113549.2.9';
const AES_256_CBC = '2.16.840.1.101.3.4.1.42';

const HMAC_HASHES: Record<string, string> = {
  [HMAC_SHA1]: 'sha1',
  '1.2.840.113549.2.8': 'sha224',
  [HMAC_SHA256]: 'sha256',
  '1.2.840.113549.2.10': 'sha384',
  '1.2.840.113549.2.11': 'sha512',
};

const CIPHERS: Record<string, string> = {
  '2.16.840.1.101.3.4.1.2': 'aes-128-cbc',
  '2.16.840.1.101.3.4.1.22': 'aes-192-cbc',
  [AES_256_CBC]: 'aes-256-cbc',
  '1.2.840.113549.3.7': 'des-ede3-cbc',
};

/** Counts the password hashing that one input asks for, so that no file can keep tlskit busy for long. */
export class HashingBudget {
  private left: number = LIMITS.passwordIterations;

  spend(iterations: bigint): number {
    if (iterations < 1n)
      throw new TlskitError('invalid-input', 'the file is damaged: its iteration count is not positive');
    this.left -= Number(iterations);
    if (this.left >= 0) return Number(iterations);
    const problem = `the file asks for more password-hash iterations than the limit of ${LIMITS.passwordIterations}`;
    throw new TlskitError('limit-exceeded', `${problem}; if you trust it, encrypt it again with fewer`);
  }
}

export function wrongPassphrase(): TlskitError {
  return new TlskitError('wrong-passphrase', 'the passphrase is wrong');
}

export function requirePassphrase(passphrase: string | undefined): string {
  if (passphrase === undefined) throw new TlskitError('passphrase-required', 'it is encrypted, and needs a passphrase');
  return passphrase;
}

/** PBES2 with PBKDF2-HMAC-SHA256 and AES-256-CBC (RFC 8018). node:crypto's own export is fixed at 2048 iterations. */
export function encryptWithPassphrase(
  plaintext: Buffer,
  passphrase: string,
  iterations: number,
): { scheme: Buffer; ciphertext: Buffer } {
  const [salt, iv] = [randomBytes(16), randomBytes(16)];
  const cipher = createCipheriv('aes-256-cbc', pbkdf2Sync(passphrase, salt, iterations, 32, 'sha256'), iv);
  const derivation = der.sequence(
    der.octetString(salt),
    der.integer(iterations),
    der.sequence(der.oid(HMAC_SHA256), der.NULL),
  );
  const settings = der.sequence(
    der.sequence(der.oid(PBKDF2), derivation),
    der.sequence(der.oid(AES_256_CBC), der.octetString(iv)),
  );
  return {
    scheme: der.sequence(der.oid(PBES2), settings),
    ciphertext: Buffer.concat([cipher.update(plaintext), cipher.final()]),
  };
}

export function encryptPkcs8(pkcs8: Buffer, passphrase: string, iterations: number): Buffer {
  const { scheme, ciphertext } = encryptWithPassphrase(pkcs8, passphrase, iterations);
  return der.sequence(scheme, der.octetString(ciphertext));
}

/** Decrypts PBES2 as OpenSSL and Java write it. Undefined for any other scheme. */
export function decryptWithPassphrase(
  scheme: Element,
  ciphertext: Buffer,
  passphrase: string,
  budget: HashingBudget,
): Buffer | undefined {
  if (scheme.at(0).oid() !== PBES2 || scheme.at(1, 0, 0).oid() !== PBKDF2) return undefined;
  const derivation = scheme.at(1, 0, 1);
  const prf = derivation.children.find((child) => child.universalTag === Tag.sequence);
  const [hash, cipher] = [HMAC_HASHES[prf?.at(0).oid() ?? HMAC_SHA1], CIPHERS[scheme.at(1, 1, 0).oid()]];
  if (!hash || !cipher) return undefined;

  const iterations = budget.spend(derivation.at(1).integer());
  const key = pbkdf2Sync(
    passphrase,
    derivation.at(0).octets(),
    iterations,
    getCipherInfo(cipher)?.keyLength ?? 0,
    hash,
  );
  try {
    const decipher = createDecipheriv(cipher, key, scheme.at(1, 1, 1).octets());
    const plaintext = Buffer.concat([decipher.update(ciphertext), decipher.final()]);
    // One wrong passphrase in 256 gets past the padding.
    if (decode(plaintext).bytes.length === plaintext.length) return plaintext;
  } catch {
    // Reported below.
  }
  throw wrongPassphrase();
}

function costOf(scheme: Element): bigint {
  if (scheme.at(0).oid() !== PBES2) return scheme.at(1, 1).integer();
  const number = (index: number): bigint => scheme.at(1, 0, 1, index).integer();
  return scheme.at(1, 0, 0).oid() === SCRYPT ? number(1) * number(2) * number(3) : number(1);
}

/** For the rarer schemes: node:crypto decrypts and parses in one step. */
export function decryptByNode(key: Buffer | string, passphrase: string): Key {
  try {
    return createPrivateKey(
      typeof key === 'string' ? { key, passphrase } : { key, format: 'der', type: 'pkcs8', passphrase },
    );
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ERR_OSSL_EVP_UNSUPPORTED') throw wrongPassphrase();
    const mend = 'convert it with openssl pkey -provider legacy -provider default';
    throw new TlskitError(
      'unsupported-algorithm',
      `the key is encrypted with a cipher that Node lacks, such as DES or RC2; ${mend}`,
    );
  }
}

/** EncryptedPrivateKeyInfo (RFC 5958, 3) */
export function decryptPkcs8(info: Element, passphrase: string, budget: HashingBudget): Key {
  const plaintext = decryptWithPassphrase(info.at(0), info.at(1).octets(), passphrase, budget);
  if (plaintext) return fromPkcs8(plaintext);
  budget.spend(costOf(info.at(0)));
  return decryptByNode(info.bytes, passphrase);
}
