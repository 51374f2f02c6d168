import { existsSync } from 'node:fs';
import type { Option } from 'commander';
import { splitSuiteList } from '../../core/ciphers/clean.js';
import type { CipherPolicy } from '../../core/ciphers/policy.js';
import { findCipherSuite, isSignal } from '../../core/ciphers/suites.js';
import type { TargetName } from '../../core/ciphers/targets/target.js';
import { quote } from '../../core/text.js';
import { usageError } from '../../terminal/exit-status.js';
import { readText } from '../../terminal/input.js';
import { choice, option } from './define.js';

/** What `ciphers` and `explore` share. */
export interface CipherFlags {
  readonly target?: TargetName;
  readonly ciphersuites?: string;
  readonly policy?: string;
}

export const TARGET_NAMES: readonly TargetName[] = ['standard', 'openssl', 'wildfly'];

export function cipherOptions(policyDescription: string): Option[] {
  return [
    choice('--target <name>', 'who reads the cipher string; standard by default', TARGET_NAMES),
    option('--ciphersuites <list>', 'the TLS 1.3 suites, separated by colons'),
    option('--policy <policy>', `${policyDescription}: modern, intermediate, or a file of allowed suites`),
  ];
}

export function readPolicy(policy: string): CipherPolicy {
  const isName = policy === 'modern' || policy === 'intermediate' || (/^\w+$/.test(policy) && !existsSync(policy));
  if (isName) return policy as CipherPolicy;
  const names = splitSuiteList(readText(policy));
  const unknown = names.find((name) => !findCipherSuite(name) && !isSignal(name));
  if (unknown === undefined) return names;
  throw usageError(
    `the policy file ${policy} holds ${quote(unknown)}, which is no cipher suite; list one suite on each line`,
  );
}
