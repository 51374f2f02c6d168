import { TlskitError } from '../../errors.js';
import { suggestOrList } from '../../suggest.js';
import { quote } from '../../text.js';
import { openssl } from './openssl.js';
import { standard } from './standard.js';
import type { Target, TargetName } from './target.js';
import { wildfly } from './wildfly.js';

const TARGETS: readonly Target[] = [standard, openssl, wildfly];

export function getTarget(name: TargetName = 'standard'): Target {
  const target = TARGETS.find((candidate) => candidate.name === name);
  if (target) return target;
  const names = TARGETS.map((candidate) => candidate.name);
  throw new TlskitError('invalid-argument', `unknown target ${quote(name)}; ${suggestOrList(name, names)}`);
}
