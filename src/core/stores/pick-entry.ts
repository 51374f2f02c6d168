import { TlskitError } from '../errors.js';
import { quote, someOf } from '../text.js';
import type { Certificate } from '../x509/parse.js';
import { findPath } from '../x509/path/find-path.js';
import { Pool } from '../x509/path/pool.js';
import { type Contents, hasAlias } from './contents.js';
import { certificatesOf, pickCertificates, refuseUnreadablePart } from './read-certificates.js';

export function aliasesIn({ items }: Contents): string[] {
  return [...new Set(items.flatMap((item) => ('alias' in item && item.alias) || []))];
}

export function unknownAlias(alias: string, known: readonly string[]): TlskitError {
  const listed = known.length > 0 ? `the aliases are ${someOf(known.map(quote), 10)}` : 'these files have no aliases';
  return new TlskitError('invalid-input', `there is no entry with the alias ${quote(alias)}; ${listed}`);
}

/** The entry with this alias, and the certificates above it. Where nothing has an alias, the whole file. */
export function entryOf(contents: Contents, alias: string): Contents {
  const aliases = aliasesIn(contents);
  if (aliases.length === 0) return contents;
  const own = contents.items.filter((item) => hasAlias(item, alias));
  if (own.length === 0) throw unknownAlias(alias, aliases);
  const [leaf] = certificatesOf({ ...contents, items: own });
  const path = leaf ? findPath([leaf], new Pool(certificatesOf(contents)), { time: new Date() }).certificates : [];
  const above = path
    .slice(1)
    .flatMap(({ der }) => contents.items.find((item) => 'element' in item && der.equals(item.element.bytes)) ?? []);
  return { ...contents, items: [...new Set([...own, ...above])] };
}

/** The certificates with this alias. Where none has an alias, or none is asked for, all of them. */
export function pickEntry(contents: Contents, alias: string | undefined): Certificate[] {
  refuseUnreadablePart(contents);
  const certificates = { ...contents, items: contents.items.filter(({ kind }) => kind === 'certificate') };
  const aliases = aliasesIn(certificates);
  if (alias === undefined || aliases.length === 0) return pickCertificates(contents);
  const items = certificates.items.filter((item) => hasAlias(item, alias));
  if (items.length > 0) return pickCertificates({ ...contents, items });
  throw new TlskitError(
    'invalid-input',
    `it has no certificate with the alias ${quote(alias)}; the aliases are ${someOf(aliases.map(quote), 10)}`,
  );
}
