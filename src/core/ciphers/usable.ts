import { type CipherSuite, isAead, isTls13 } from './suite.js';

export const TLS_VERSIONS = ['1.0', '1.1', '1.2', '1.3'] as const;
export type TlsVersion = (typeof TLS_VERSIONS)[number];

/** What a handshake has to work with. */
export interface Usability {
  /** Any version, if left out. */
  readonly version?: TlsVersion | undefined;
  readonly psk?: boolean | undefined;
  readonly srp?: boolean | undefined;
}

export function worksWithVersion(suite: CipherSuite, version: TlsVersion): boolean {
  if (isTls13(suite) || version === '1.3') return isTls13(suite) && version === '1.3';
  if (version === '1.2') return suite.protocol !== 'SSLv2';
  return suite.protocol === 'SSLv3' || suite.protocol === 'TLSv1' || (suite.digest === 'SHA1' && !isAead(suite));
}

/** Why no handshake could use a suite, if none could. */
export function usabilityObjection(
  suite: CipherSuite,
  { version, psk, srp }: Usability,
  level: number,
): string | undefined {
  if ((version === '1.0' && level >= 3) || (version === '1.1' && level >= 4))
    return `level ${level} forbids TLS ${version}`;
  if (version && !worksWithVersion(suite, version)) return `not for TLS ${version}`;
  if (!psk && suite.keyExchange.endsWith('PSK')) return 'needs a pre-shared key';
  if (!srp && suite.keyExchange === 'SRP') return 'needs SRP credentials';
  return undefined;
}
