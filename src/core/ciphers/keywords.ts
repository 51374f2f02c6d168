import { type CipherSuitePredicate, matchAttributes as match, matchAll, matchAny, matchNot } from './predicates.js';

const anonymous = match({ authentication: 'NULL' });
const encrypted = matchNot(match({ cipher: 'NULL' }));

/** The documented keywords and today's additions. Spaces separate synonyms. */
const KEYWORD_ROWS: Record<string, CipherSuitePredicate> = {
  ALL: encrypted,
  COMPLEMENTOFDEFAULT: matchAll(anonymous, encrypted),
  'eNULL NULL COMPLEMENTOFALL': match({ cipher: 'NULL' }),
  aNULL: anonymous,

  HIGH: match({ level: 'HIGH' }),
  MEDIUM: match({ level: 'MEDIUM' }),
  LOW: match({ level: 'LOW' }),
  'EXPORT EXP': match({ level: ['EXPORT40', 'EXPORT56'] }),
  EXPORT40: match({ level: 'EXPORT40' }),
  EXPORT56: match({ level: 'EXPORT56' }),

  'TLSv1.2': match({ protocol: 'TLSv1.2' }),
  'TLSv1 TLSv1.0': match({ protocol: 'TLSv1' }),
  SSLv3: match({ protocol: 'SSLv3' }),
  SSLv2: match({ protocol: 'SSLv2' }),

  kRSA: match({ keyExchange: 'RSA' }),
  aRSA: match({ authentication: 'RSA' }),
  RSA: matchAny(match({ keyExchange: 'RSA' }), match({ authentication: 'RSA' })),
  'aDSS DSS': match({ authentication: 'DSS' }),
  'aECDSA ECDSA': match({ authentication: 'ECDSA' }),

  kDHr: match({ keyExchange: 'DHr' }),
  kDHd: match({ keyExchange: 'DHd' }),
  kDH: match({ keyExchange: ['DHr', 'DHd'] }),
  aDH: match({ authentication: 'DH' }),
  'kDHE kEDH': match({ keyExchange: 'DHE' }),
  'DHE EDH': matchAll(match({ keyExchange: 'DHE' }), matchNot(anonymous)),
  ADH: match({ keyExchange: 'DHE', authentication: 'NULL' }),
  DH: match({ keyExchange: ['DHr', 'DHd', 'DHE', 'DHEPSK'] }),

  kECDHr: match({ keyExchange: 'ECDHr' }),
  kECDHe: match({ keyExchange: 'ECDHe' }),
  kECDH: match({ keyExchange: ['ECDHr', 'ECDHe'] }),
  aECDH: match({ authentication: 'ECDH' }),
  'kECDHE kEECDH': match({ keyExchange: 'ECDHE' }),
  'ECDHE EECDH EECDHE': matchAll(match({ keyExchange: 'ECDHE' }), matchNot(anonymous)),
  AECDH: match({ keyExchange: 'ECDHE', authentication: 'NULL' }),
  ECDH: match({ keyExchange: ['ECDHr', 'ECDHe', 'ECDHE', 'ECDHEPSK'] }),

  kPSK: match({ keyExchange: 'PSK' }),
  aPSK: match({ authentication: 'PSK' }),
  PSK: match({ keyExchange: ['PSK', 'RSAPSK', 'DHEPSK', 'ECDHEPSK'] }),
  'kRSAPSK RSAPSK': match({ keyExchange: 'RSAPSK' }),
  'kDHEPSK kEDHPSK DHEPSK EDHPSK': match({ keyExchange: 'DHEPSK' }),
  'kECDHEPSK kEECDHPSK ECDHEPSK EECDHPSK': match({ keyExchange: 'ECDHEPSK' }),
  'SRP kSRP': match({ keyExchange: 'SRP' }),
  aSRP: match({ authentication: 'SRP' }),
  'KRB5 kKRB5 aKRB5': match({ keyExchange: 'KRB5' }),
  'FZA kFZA aFZA': match({ keyExchange: 'FZA' }),
  eFZA: match({ cipher: 'FZA' }),
  kGOST: match({ keyExchange: 'GOST' }),
  aGOST: match({ authentication: ['GOST94', 'GOST01', 'GOST12'] }),
  aGOST94: match({ authentication: 'GOST94' }),
  aGOST01: match({ authentication: 'GOST01' }),
  aGOST12: match({ authentication: 'GOST12' }),

  AES: match({ cipher: 'AES' }),
  AES128: match({ cipher: 'AES', keyBits: 128 }),
  AES256: match({ cipher: 'AES', keyBits: 256 }),
  AESGCM: match({ cipher: 'AES', mode: 'GCM' }),
  AESCCM: match({ cipher: 'AES', mode: ['CCM', 'CCM8'] }),
  AESCCM8: match({ cipher: 'AES', mode: 'CCM8' }),
  CHACHA20: match({ cipher: 'CHACHA20' }),
  ARIA: match({ cipher: 'ARIA' }),
  ARIA128: match({ cipher: 'ARIA', keyBits: 128 }),
  ARIA256: match({ cipher: 'ARIA', keyBits: 256 }),
  ARIAGCM: match({ cipher: 'ARIA', mode: 'GCM' }),
  CAMELLIA: match({ cipher: 'CAMELLIA' }),
  CAMELLIA128: match({ cipher: 'CAMELLIA', keyBits: 128 }),
  CAMELLIA256: match({ cipher: 'CAMELLIA', keyBits: 256 }),
  '3DES': match({ cipher: '3DES' }),
  DES: match({ cipher: 'DES' }),
  RC4: match({ cipher: 'RC4' }),
  RC2: match({ cipher: 'RC2' }),
  IDEA: match({ cipher: 'IDEA' }),
  SEED: match({ cipher: 'SEED' }),
  GOST89: match({ cipher: 'GOST89' }),
  CBC: match({ mode: 'CBC' }),

  MD5: match({ digest: 'MD5' }),
  'SHA1 SHA': match({ digest: 'SHA1' }),
  SHA256: match({ digest: 'SHA256' }),
  SHA384: match({ digest: 'SHA384' }),
  GOST94: match({ digest: 'GOST94' }),
  GOST89MAC: match({ digest: 'GOST89MAC' }),
};

export type Keywords = ReadonlyMap<string, CipherSuitePredicate>;

/** The standard keywords, with a target's own meanings and without the words that it lacks. */
export function defineKeywords(changes: Record<string, CipherSuitePredicate> = {}, lacking = ''): Keywords {
  const keywords = new Map<string, CipherSuitePredicate>();
  for (const [synonyms, predicate] of [...Object.entries(KEYWORD_ROWS), ...Object.entries(changes)]) {
    for (const word of synonyms.split(' ')) keywords.set(word, predicate);
  }
  for (const word of lacking.split(/\s+/)) keywords.delete(word);
  return keywords;
}

export const STANDARD_KEYWORDS: Keywords = defineKeywords();

/** Matches what any of these standard keywords matches. */
export function anyKeyword(...words: string[]): CipherSuitePredicate {
  return matchAny(...words.map((word) => STANDARD_KEYWORDS.get(word) as CipherSuitePredicate));
}
