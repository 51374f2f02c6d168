import { asBuffer } from '../../bytes.js';
import { decode, type Element } from '../../der/decode.js';
import { loadNow } from '../../load-now.js';
import { formatGeneralName, NameTag } from '../names/general-names.js';
import { ExtensionOid } from './extension-types.js';
import { type Extension, encodeExtensions, extensionValues, nameOfExtension, valueOfExtension } from './extensions.js';

export interface ExtensionReport {
  readonly oid: string;
  readonly name: string;
  readonly critical: boolean;
  /** In the syntax that sets them, or as one value of hex where nothing can read them. */
  readonly values: readonly string[];
}

/** A distribution point with more than its full names: a relative name, reasons, or a CRL issuer of its own. */
function describeOddPoints(extension: Extension): string[] {
  // @peculiar/x509 needs this polyfill first.
  loadNow('reflect-metadata');
  const { CRLDistributionPointsExtension, GeneralName } = loadNow<typeof import('@peculiar/x509')>('@peculiar/x509');
  const encoded = Uint8Array.from(decode(encodeExtensions([extension])).at(0).bytes);
  const format = (name: object): string => {
    const { type, value } = new GeneralName(name as never);
    return `${type === 'url' ? 'URI' : type}:${value}`;
  };
  return new CRLDistributionPointsExtension(encoded).distributionPoints.flatMap(
    ({ distributionPoint, reasons, cRLIssuer = [] }) => [
      ...(distributionPoint?.fullName ?? []).map(format),
      ...(distributionPoint?.nameRelativeToCRLIssuer
        ? [`relativeName:${distributionPoint.nameRelativeToCRLIssuer.map(({ value }) => value).join('+')}`]
        : []),
      ...(reasons?.toJSON() ?? []).map((reason) => `reason:${reason}`),
      ...cRLIssuer.map((name) => `CRLissuer:${format(name)}`),
    ],
  );
}

function describePoints(extension: Extension): string[] {
  const points = valueOfExtension(extension).children;
  const names = points.flatMap<Element | undefined>(
    (point) => (point.children.length === 1 && point.tagged(0)?.tagged(0)?.children) || [undefined],
  );
  const isPlain = names.every((name) => name?.contextTag === NameTag.uri);
  return isPlain ? names.map((name) => formatGeneralName(name as Element)) : describeOddPoints(extension);
}

/** The extensions that tlskit only shows, and never acts on. */
const READERS: Record<string, (extension: Extension) => string[]> = {
  [ExtensionOid.crlDistributionPoints]: describePoints,
  [ExtensionOid.certificatePolicies]: (extension) =>
    valueOfExtension(extension).children.map((policy) => policy.at(0).oid()),
};

export function describeExtension(extension: Extension): ExtensionReport {
  const { oid, critical, value } = extension;
  let values: string[] | undefined;
  try {
    values = READERS[oid]?.(extension) ?? extensionValues([extension], oid);
  } catch {
    // One odd extension must not hide the rest of the certificate.
  }
  return {
    oid,
    name: nameOfExtension(oid),
    critical,
    values: values?.length ? values : [asBuffer(value).toString('hex')],
  };
}
