import { X509Certificate } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { parseExtension, SelfSignedCertificateBuilder } from '../../src/core/index.ts';
import { encodeSubject } from '../../src/core/x509/names/distinguished-name.ts';
import { encodeGeneralName } from '../../src/core/x509/names/general-names.ts';

const server = () => new SelfSignedCertificateBuilder().setProfile('server');
/** Node's parser is OpenSSL's. It lists the attributes in the order of their encoding. */
const parsed = (builder) => new X509Certificate(builder.build().der);

describe('subjects', () => {
  test.each([
    ['CN=a,O=b,C=US', 'C=US\nO=b\nCN=a'],
    ['/C=US/O=b/CN=a/', 'C=US\nO=b\nCN=a'],
    ['//CN=a', 'CN=a'],
    [' cn = a , c=de ', 'C=DE\nCN=a'],
    ['O=b\\, Inc.\\ ', 'O=b\\, Inc.\\ '],
    ['O="b, Inc.",CN=a', 'CN=a\nO=b\\, Inc.'],
    ['/O=b, Inc.\\/EU', 'O=b\\, Inc./EU'],
    ['CN=Zo\\C3\\AB,O=東京😀', 'O=東京😀\nCN=Zoë'],
    ['OU=long+CN=a', 'CN=a + OU=long'],
    ['2.5.4.3=#0c0161', 'CN=a'],
    ['E=me@bücher.example', 'emailAddress=me@xn--bcher-kva.example'],
  ])('%s', (text, subject) => expect(parsed(server().setDn(text)).subject).toBe(subject));

  test.each([
    ['C=US', 0x13],
    ['serialNumber=12', 0x13],
    ['DC=ab', 0x16],
    ['CN=ab', 0x0c],
  ])('%s has the string type of RFC 5280', (text, tag) => expect(encodeSubject(text).der.at(-4)).toBe(tag));

  test.each([
    ['example.com', 'NAME=value'],
    ['O=Acme, Inc.', 'NAME=value'],
    ['CN=a/O=b', 'slash form'],
    ['CM=a', 'did you mean CN?'],
    ['C=USA', 'country code'],
    ['C=UK', 'is GB'],
    ['CN=', 'empty'],
    ['CN=a\\', 'backslash'],
    ['CN=a\\00b', 'NUL'],
    ['CN=\\ff', 'escape'],
    ['1.40.1=a', 'not a valid OID'],
    ['serialNumber=a_b', 'only letters'],
    [`O=${'a'.repeat(65)}`, '64 characters'],
    ['C:/Program Files/Git/CN=a', 'Git Bash'],
  ])('refuses %s', (text, message) => expect(() => encodeSubject(text)).toThrow(message));

  test('a host name too long for CN goes into the SAN only', () => {
    const long = `${'a'.repeat(60)}.example.com`;
    for (const builder of [server().addSubjectAltName(long), server().setDn(`CN=${long}`)]) {
      const { subject, subjectAltName } = parsed(builder);
      expect([subject.includes('CN='), subject.length > 0, subjectAltName]).toEqual([false, true, `DNS:${long}`]);
    }
  });
});

describe('alternative names', () => {
  test.each([
    ['*.Example.com.', 'DNS:*.Example.com'],
    ['*.bücher.example', 'DNS:*.xn--bcher-kva.example'],
    ['3com.com', 'DNS:3com.com'],
    ['1.2.3.4.nip.io', 'DNS:1.2.3.4.nip.io'],
    ['1.2.3.io', 'DNS:1.2.3.io'],
    ['10.0.0.1', 'IP Address:10.0.0.1'],
    ['::', 'IP Address:0:0:0:0:0:0:0:0'],
    ['[::1]', 'IP Address:0:0:0:0:0:0:0:1'],
    ['ip:2001:DB8::0001', 'IP Address:2001:DB8:0:0:0:0:0:1'],
    ['1:2:3:4:5:6:7::', 'IP Address:1:2:3:4:5:6:7:0'],
    ['::ffff:1.2.3.4', 'IP Address:0:0:0:0:0:FFFF:102:304'],
    ['me@example.com', 'email:me@example.com'],
    ['spiffe://a/b', 'URI:spiffe://a/b'],
    ['https://bücher.example/é', 'URI:https://xn--bcher-kva.example/%C3%A9'],
    ['URI:https://a/x,y,DNS:b', 'URI:"https://a/x\\u002cy", DNS:b'],
    ['a, b,a', 'DNS:a, DNS:b'],
    ['OID:1.2.3', 'Registered ID:1.2.3'],
  ])('%s', (name, expected) => expect(parsed(server().addSubjectAltName(name)).subjectAltName).toBe(expected));

  test.each([
    ...['1.2.3.256', '1.2.3', '01.2.3.4', '1::2::3', '12345::', 'fe80::1%eth0', '10.0.0.0/8', 'IP:example.com'].map(
      (name) => [name, 'not a valid IP address'],
    ),
    ['a.test:443', 'port'],
    ['1.2.3.4:443', 'port'],
    ['a..b', 'empty label'],
    ['a.*.b', 'wildcard'],
    ['a b', 'cannot hold'],
    ['é.test/x', 'cannot hold'],
    ['', 'empty'],
    ['DSN:a', 'did you mean DNS?'],
    ['OID:1.2.x', 'not a valid OID'],
    ['URI:nothing', 'scheme'],
  ])('refuses %j', (name, message) => expect(() => encodeGeneralName(name)).toThrow(message));
});

test.each([
  ['KeyUsage=DigitalSignature', 'did you mean digitalSignature?'],
  ['KeyUsge=digitalSignature', 'did you mean KeyUsage?'],
  ['eku=1.40.1', 'not a valid OID'],
  ['eku=toString', 'unknown key purpose'],
  ['bc=ca:false,pathlen:1', 'only with ca:true'],
  ['bc=ca:true,pathlen:-1', 'from 0 up'],
  ['ku:crucial=cRLSign', 'NAME:critical=VALUE'],
  ['ku', 'no value'],
  ['1.2.3=xyz', 'hex'],
  ['aia=caRepository:URI:http://a', 'unknown access method'],
  ['nc=permitted:IP:10.0.0.0', 'not a network'],
])('refuses the extension %s', (text, message) => expect(() => parseExtension(text)).toThrow(message));

test.each(['CN=#0500', 'CN=a;O=b', '/CN=a,O=b'])('the subject %s is refused', (subject) => {
  expect(() => server().setDn(subject).build()).toThrow(expect.objectContaining({ code: 'invalid-name' }));
});

test.each([
  ['/CN=a.test\r', 'CN=a.test'],
  ['//C=US\\O=x\\CN=a', 'C=US\nO=x\nCN=a'],
])('the subject %j is read as meant', (subject, meant) => {
  expect(parsed(server().setDn(subject)).subject).toBe(meant);
});

describe('what would make a name or value that nobody can use', () => {
  test.each(['xn--a', 'www.XN--0.test', 'xn--bcher-2pa.test', '*.xn--999999999.test'])('%s is no punycode', (host) => {
    expect(() => encodeGeneralName(host)).toThrow('not valid punycode');
    expect(() => parseExtension(`nc=permitted:DNS:${host.replace('*', '')}`)).toThrow('not valid punycode');
  });

  test.each(['xn--bcher-kva.example', 'XN--ZCA.test', 'a.xn--4dbrk0ce', 'r3--a.test'])('%s is kept', (host) => {
    expect(parsed(server().addSubjectAltName(host)).subjectAltName).toBe(`DNS:${host}`);
  });

  // RFC 5321, 4.1.2
  test.each(['a@*.test', 'a@b@c.test', '@@c.test'])('%s is no e-mail address', (address) => {
    expect(() => encodeGeneralName(address)).toThrow('not a valid e-mail address');
  });

  test('a mailbox in quotes may hold an @', () => {
    expect(encodeGeneralName('"a@b"@c.test').toString('latin1', 2)).toBe('"a@b"@c.test');
  });

  test('a directory name does not lose a long CN', () => {
    expect(() => encodeGeneralName(`dirName:CN=${'a.'.repeat(40)}test,O=b`)).toThrow('longer than');
  });

  // OpenSSL 3.0 refuses all but the last, of which it drops one.
  test.each([
    '1.2.3=ASN1:UTC:999999999999Z',
    '1.2.3=ASN1:GENTIME:20230230000000Z',
    '1.2.3=ASN1:FORMAT:UTF8,BMP:😀',
    '1.2.3=ASN1:NULL:foo',
    'TLSFeature=65536',
    'PolicyConstraints=requireExplicitPolicy:1,requireExplicitPolicy:2',
  ])('%s is refused', (text) => {
    expect(() => parseExtension(text)).toThrow(expect.objectContaining({ code: 'invalid-extension' }));
  });
});
