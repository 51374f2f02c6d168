import { generateKeyPairSync, X509Certificate } from 'node:crypto';
import { isIPv6 } from 'node:net';
import { fromDER } from 'asn1js';
import fc from 'fast-check';
import { Certificate } from 'pkijs';
import { expect, test } from 'vitest';
import { SelfSignedCertificateBuilder } from '../../src/core/index.ts';

const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'P-256' });
const check = (...args) => fc.assert(fc.property(...args), { seed: 5, numRuns: 200 });
const base = () => new SelfSignedCertificateBuilder().setDn('CN=a').setSigningKey(privateKey);

/** Checks that it is strict DER, inside the extensions too, and gives it as OpenSSL and pkijs read it. */
function readBack(builder) {
  const { der } = builder.build();
  const pkijs = Certificate.fromBER(der);
  for (const encoded of [der, ...pkijs.extensions.map(({ extnValue }) => extnValue.valueBlock.valueHexView)]) {
    expect(fromDER(encoded).offset).toBe(encoded.length);
  }
  const openssl = new X509Certificate(der);
  expect(openssl.verify(openssl.publicKey)).toBe(true);
  return { openssl, pkijs };
}

test('serial numbers', () => {
  const aroundPowers = fc
    .tuple(fc.integer({ min: 1, max: 158 }), fc.constantFrom(-1n, 0n))
    .map(([bits, step]) => 2n ** BigInt(bits) + step);
  check(fc.oneof(aroundPowers, fc.bigInt(1n, 2n ** 159n - 1n)), (serial) => {
    expect(BigInt(`0x${readBack(base().setSerialNumber(serial)).openssl.serialNumber}`)).toBe(serial);
  });
  for (const serial of [0n, -1n, 2n ** 159n]) expect(() => base().setSerialNumber(serial)).toThrow('serial number');
});

test('dates around 1950 and 2050', () => {
  const offset = fc.oneof(fc.integer({ min: -2000, max: 2000 }), fc.integer({ min: -4e10, max: 4e10 }));
  check(fc.constantFrom(1950, 2000, 2050), offset, (year, milliseconds) => {
    const date = new Date(Date.UTC(year, 0) + milliseconds);
    const { openssl, pkijs } = readBack(base().setNotValidBefore(date).setNotValidAfter(date));
    expect(new Date(openssl.validTo).getTime()).toBe(Math.floor(date.getTime() / 1000) * 1000);
    const isUtcTime = date.getUTCFullYear() >= 1950 && date.getUTCFullYear() < 2050;
    expect(pkijs.notBefore.type).toBe(isUtcTime ? 0 : 1);
  });
});

test('subjects in both forms, with multi-valued RDNs sorted', () => {
  const value = fc.string({
    unit: fc.oneof(fc.constantFrom(...' ,+/\\"#=<>;'), fc.string({ unit: 'grapheme', minLength: 1, maxLength: 1 })),
    minLength: 1,
    maxLength: 8,
  });
  const usable = value.filter((text) => !/[\0\ufffd]/.test(text));
  check(usable, usable, usable, (O, OU, CN) => {
    const escaped = (text) => text.replace(/[ ,+/\\"#=<>;]/g, '\\$&');
    for (const subject of [
      `CN=${escaped(CN)}+OU=${escaped(OU)},O=${escaped(O)}`,
      `/O=${escaped(O)}/OU=${escaped(OU)}+CN=${escaped(CN)}`,
    ]) {
      const { openssl, pkijs } = readBack(base().setDn(subject));
      expect({ ...openssl.toLegacyObject().subject }).toEqual({ O, OU, CN });
      const members = fromDER(pkijs.subject.valueBeforeDecode).result.valueBlock.value[1].valueBlock.value;
      expect(Buffer.compare(...members.map((member) => member.valueBeforeDecodeView))).toBe(-1);
    }
  });
});

test('alternative names', () => {
  check(
    fc.domain(),
    fc.ipV4(),
    fc.ipV6().filter(isIPv6),
    fc.webUrl({ withQueryParameters: true }),
    (host, v4, v6, uri) => {
      fc.pre(!/,(\w+:|$)/.test(uri));
      const { openssl, pkijs } = readBack(
        base().addExtension(false, 'san', `DNS:${host},URI:${uri},IP:${v4},IP:${v6}`),
      );
      expect([openssl.checkHost(host), openssl.checkIP(v4), openssl.checkIP(v6)]).toEqual([host, v4, v6]);
      expect(pkijs.extensions[0].parsedValue.altNames[1].value).toBe(uri);
    },
  );
});

test('key usages, key purposes and path lengths', () => {
  const USAGES =
    'digitalSignature nonRepudiation keyEncipherment dataEncipherment keyAgreement keyCertSign cRLSign encipherOnly decipherOnly'.split(
      ' ',
    );
  const oid = fc
    .tuple(fc.nat(2), fc.nat(39), fc.array(fc.bigInt(0n, 2n ** 128n), { maxLength: 3 }))
    .map((arcs) => arcs.flat().join('.'));
  check(fc.shuffledSubarray(USAGES, { minLength: 1 }), oid, fc.nat(70_000), (usages, purpose, length) => {
    const builder = base().addExtension(true, 'ku', usages.join()).addExtension(false, 'eku', purpose);
    const { openssl, pkijs } = readBack(builder.addExtension(true, 'bc', `ca:true,pathlen:${length}`));
    const { valueHexView, unusedBits } = pkijs.extensions[0].parsedValue.valueBlock;
    const bits = [...valueHexView].map((byte) => byte.toString(2).padStart(8, '0')).join('');
    expect(bits.slice(0, bits.length - unusedBits)).toBe(
      USAGES.map((usage) => Number(usages.includes(usage)))
        .join('')
        .replace(/0+$/, ''),
    );
    expect(openssl.keyUsage).toEqual([purpose]);
    expect(pkijs.extensions[2].parsedValue).toMatchObject({ cA: true, pathLenConstraint: length });
  });
});
