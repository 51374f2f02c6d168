import { TlskitError } from '../errors.js';
import { suggestOrList } from '../suggest.js';
import { quote } from '../text.js';
import type { CipherReport } from './evaluate.js';
import { rateCipherSuite } from './rating.js';
import { type CipherSuite, isTls13, sameSuite } from './suite.js';
import { isSignal, requireCipherSuite } from './suites.js';
import type { TlsVersion } from './usable.js';

/** One of Mozilla's server configurations (guidelines 6.0), or a list of the allowed suites. */
export type CipherPolicy = 'modern' | 'intermediate' | readonly string[];

export interface PolicyResult {
  readonly passed: boolean;
  readonly offenders: readonly { readonly suite: CipherSuite; readonly reasons: readonly string[] }[];
  /** Settings that would pass. An empty `string` means that only TLS 1.3 can. */
  readonly suggestion: { readonly string: string; readonly ciphersuites: string };
}

interface PolicyRow {
  readonly names: readonly string[];
  readonly minVersion?: TlsVersion;
  readonly certificate?: 'ecdsa';
  readonly groups?: readonly number[];
}

const MOZILLA_TLS13 = ['TLS_AES_128_GCM_SHA256', 'TLS_AES_256_GCM_SHA384', 'TLS_CHACHA20_POLY1305_SHA256'];
/** X25519MLKEM768, X25519, P-256 and P-384. */
const MOZILLA_GROUPS = [0x11ec, 29, 23, 24];

const MOZILLA = new Map<string, PolicyRow>([
  ['modern', { names: MOZILLA_TLS13, minVersion: '1.3', certificate: 'ecdsa', groups: MOZILLA_GROUPS }],
  [
    'intermediate',
    {
      names: [
        ...MOZILLA_TLS13,
        'ECDHE-ECDSA-AES128-GCM-SHA256',
        'ECDHE-RSA-AES128-GCM-SHA256',
        'ECDHE-ECDSA-AES256-GCM-SHA384',
        'ECDHE-RSA-AES256-GCM-SHA384',
        'ECDHE-ECDSA-CHACHA20-POLY1305',
        'ECDHE-RSA-CHACHA20-POLY1305',
      ],
      minVersion: '1.2',
      groups: MOZILLA_GROUPS,
    },
  ],
]);

export function resolvePolicy(policy: CipherPolicy): PolicyRow & { suites: CipherSuite[] } {
  const row = typeof policy === 'string' ? MOZILLA.get(policy) : { names: policy };
  if (!row) {
    const mend = suggestOrList(String(policy), [...MOZILLA.keys()]);
    throw new TlskitError('invalid-argument', `unknown policy ${quote(String(policy))}; ${mend}`);
  }
  const suites = [...new Set(row.names.filter((name) => !isSignal(name)).map(requireCipherSuite))];
  if (suites.length === 0) throw new TlskitError('invalid-argument', 'the policy allows no suite; list at least one');
  return { ...row, suites };
}

function reasonsAgainst(suite: CipherSuite, minVersion: TlsVersion | undefined): string[] {
  const reasons = [...rateCipherSuite(suite).reasons];
  if (minVersion === '1.3' && !isTls13(suite)) reasons.push('not TLS 1.3');
  return reasons.length > 0 ? reasons : ["not on the policy's list"];
}

/**
 * Checks that every enabled suite is allowed. A result with no suite at all does not pass.
 * @example
 * checkCipherPolicy(evaluateCipherString('HIGH'), 'intermediate').offenders;
 */
export function checkCipherPolicy(report: CipherReport, policy: CipherPolicy): PolicyResult {
  const { suites: allowed, minVersion } = resolvePolicy(policy);
  const isAllowed = (suite: CipherSuite): boolean => allowed.some((other) => sameSuite(suite, other));
  const offenders = report.suites
    .filter((suite) => !isAllowed(suite))
    .map((suite) => ({ suite, reasons: reasonsAgainst(suite, minVersion) }));

  // Keep the user's own choice and order where any of it passes.
  const passing = (tls13: boolean): string => {
    const fits = (suite: CipherSuite): boolean => isTls13(suite) === tls13 && isAllowed(suite);
    const kept = report.suites.filter(fits);
    return (kept.length > 0 ? kept : report.supported.filter(fits)).map((suite) => suite.openSslName).join(':');
  };
  const suggestion = { string: passing(false), ciphersuites: passing(true) };
  return { passed: offenders.length === 0 && report.suites.length > 0, offenders, suggestion };
}
