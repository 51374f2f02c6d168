import * as asn1js from 'asn1js';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { decode, isStrictDer } from '../../src/core/der/decode.ts';
import * as der from '../../src/core/der/encode.ts';

const holds = (...property) => fc.assert(fc.property(...property), { seed: 1, numRuns: 300 });
const hex = (text) => Buffer.from(text.replaceAll(' ', ''), 'hex');
const theirs = (block) => Buffer.from(block.toBER());

test('numbers are encoded as asn1js encodes them, and read back', () => {
  holds(fc.oneof(fc.bigInt({ min: 0n }), fc.bigInt({ min: 0n, max: 70_000n })), (number) => {
    expect(der.integer(number)).toEqual(theirs(asn1js.Integer.fromBigInt(number)));
    expect(decode(der.integer(-number)).integer()).toBe(-number);
  });
  expect([-128, -129].map(der.integer)).toEqual([hex('020180'), hex('0202ff7f')]);
});

test('OIDs are encoded as asn1js encodes them, and read back', () => {
  holds(fc.nat(2), fc.nat(39), fc.array(fc.bigInt({ min: 0n, max: 2n ** 128n })), (...arcs) => {
    const value = arcs.flat().join('.');
    expect(der.oid(value)).toEqual(theirs(new asn1js.ObjectIdentifier({ value })));
    expect(decode(der.oid(value)).oid()).toBe(value);
  });
  // X.690, 8.19.5
  expect(decode(hex('0603 883703')).oid()).toBe('2.999.3');
});

test.each([0, 127, 128, 255, 256, 65_535, 65_536])('a length of %i is encoded as asn1js encodes it', (size) => {
  const valueHex = Buffer.alloc(size, 1);
  expect(der.octetString(valueHex).equals(theirs(new asn1js.OctetString({ valueHex })))).toBe(true);
});

test.each([
  '3009 020105 0404 61626364',
  '3080 020105 2480 04026162 04026364 0000 0000',
  '30810e 020105 2409 04026162 0481026364',
])('BER reads the same as DER: %s', (encoded) => {
  const element = decode(hex(encoded));
  expect([element.children.length, element.at(0).integer(), `${element.at(1).octets()}`, element.bytes]).toEqual([
    2,
    5n,
    'abcd',
    hex(encoded),
  ]);
});

test.each(['', '30', '3003 0201', '3003 020205', '3084ffffffff', '3080 020105'])('%j is damaged', (encoded) => {
  expect(() => decode(hex(encoded))).toThrow('damaged');
});

test.each(['0600', '060181', '0603 2a8001'])('%s is no OID', (encoded) => {
  expect(() => decode(hex(encoded)).oid()).toThrow('damaged');
});

test('nesting is limited', () => {
  const nested = Array.from({ length: 40 }).reduce((inner) => der.sequence(inner), der.NULL);
  expect(() => decode(nested)).toThrow(expect.objectContaining({ code: 'limit-exceeded' }));
});

test('what passes for strict DER, asn1js takes for that too', () => {
  holds(fc.array(fc.constantFrom(0, 1, 2, 3, 4, 0x30, 0x81, 0x82, 0xa0), { maxLength: 6 }), (content) => {
    const bytes = der.sequence(Buffer.from(content));
    expect(isStrictDer(bytes)).toBe(asn1js.fromDER(bytes).offset === bytes.length);
  });
});

// X.680, 46 and 47
test.each([
  [23, '240229235959Z', '2024-02-29T23:59:59Z'],
  [23, '500101000000Z', '1950-01-01T00:00:00Z'],
  [23, '2403010030+0100', '2024-02-29T23:30:00Z'],
  [24, '00990101000000Z', '0099-01-01T00:00:00Z'],
])('the time of tag %i, %s, is %s', (tag, text, iso) => {
  expect(decode(der.string(tag, text)).time()).toEqual(new Date(iso));
  if (text.endsWith('Z')) expect(der.time(new Date(iso))).toEqual(der.string(tag, text));
});

test.each([
  [23, '230229000000Z'],
  [23, '230431000000+0100'],
  [24, '20230101240000Z'],
  [24, '20230101000000+9900'],
  [12, '20230101000000Z'],
])('the tag %i with %s is no time', (tag, text) => {
  expect(() => decode(der.string(tag, text)).time()).toThrow('damaged');
});
