import { generateKeyPairSync } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { gzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import * as tlskit from '../../src/core/index.ts';
import { encryptPkcs8 } from '../../src/core/keys/encrypted-key.ts';
import { parseDate } from '../../src/core/x509/validity.ts';
import { cryptoFrame, dtlsFragment, fromClient, fromServer, quicInitial } from '../support/datagrams.js';
import { ENCAPSULATIONS } from '../support/encapsulations.js';
import {
  bytes,
  clientHello,
  helloBody,
  message,
  pieces,
  record,
  serverHello,
  serverHelloMessage,
  u16,
  u24,
} from '../support/hellos.js';
import { connection, pcap, pcapngSection } from '../support/packets.js';
import { seededRandom } from '../support/random.js';
import { readAll } from '../support/read.js';
import { fixture } from '../support/run.js';

const RUNS = Number(process.env.FUZZ_RUNS ?? 2000);
const SEED = Number(process.env.FUZZ_SEED ?? 1);
const TELLING_BYTES = [0, 1, 2, 3, 0x16, 0x30, 0x7f, 0x80, 0xff, ...Buffer.from(':,+!-@=/\\#"*. \n')];

function mutate(random, seeds) {
  let data = Buffer.from(random.pick(seeds));
  for (let edits = random.pick([0, 1, 1, 1, 2, 3, 8]); edits > 0; edits--) {
    const [at, size] = [random.below(data.length + 1), 1 + random.below(12)];
    const spliced = (inserted, dropped) => bytes(data.subarray(0, at), inserted, data.subarray(at + dropped));
    data = random.pick([
      () => spliced(random.bytes(1), 1),
      () => spliced([data[at] ^ (1 << random.below(8))], 1),
      () => spliced([random.pick(TELLING_BYTES)], 1),
      () => spliced([random.pick(TELLING_BYTES)], 0),
      () => spliced([], size),
      () => spliced(Buffer.from(random.pick(seeds)).subarray(random.below(data.length)).subarray(0, size), 0),
      () => data.subarray(0, at),
    ])();
  }
  return data;
}

/** The only outcomes allowed are a result and a TlskitError. Some results must come, or the mutations test nothing. */
function fuzz(name, seeds, parse) {
  test(name, async () => {
    const random = seededRandom(SEED);
    let results = 0;
    for (let run = 0; run < RUNS; run++) {
      const input = mutate(random, seeds);
      try {
        await parse(input, random);
        results++;
      } catch (error) {
        if (!(error instanceof tlskit.TlskitError))
          throw new Error(`run ${run} of seed ${SEED}, input ${input.toString('hex')}`, { cause: error });
      }
    }
    expect(results).toBeGreaterThan(RUNS / 20);
  });
}

const HELLO = clientHello();
const MESSAGE = message(1, helloBody());
const { sent, answered } = connection();
const exchange = [sent(90, HELLO.subarray(90)), sent(0, HELLO.subarray(0, 90)), answered(0, serverHello())];
const DTLS = helloBody({ version: 0xfefd, cookie: Buffer.alloc(0) });
const dtlsExchange = [
  fromClient(dtlsFragment(DTLS, 0, 99)),
  fromClient(dtlsFragment(DTLS, 99)),
  fromServer(dtlsFragment(serverHelloMessage().subarray(4), 0, 200, { type: 2 })),
];
const SERVER = tlskit.modelServer({ policy: 'intermediate' });

fuzz(
  'cipher strings',
  [
    'DEFAULT:!RC4:+AES+kRSA,-SHA1 @STRENGTH',
    '"ECDHE+AESGCM:AES128-SHA:@SECLEVEL=2";',
    'SUITEB128:0xC0,0x2F',
    'TLS_AES_128_GCM_SHA256',
  ],
  (input, random) => {
    const target = random.pick(['standard', 'openssl', 'wildfly']);
    const report = random.below(5)
      ? tlskit.evaluateCipherString(`${input}`, { target })
      : tlskit.evaluateCipherString('HIGH', { target, ciphersuites: `${input}` });
    tlskit.explainCipherSuite(report, 'AES128-SHA');
  },
);

fuzz(
  'hellos',
  [
    HELLO,
    readFileSync(fixture('hellos/java.bin')),
    bytes(...pieces(MESSAGE, 3).map((piece) => record(piece))),
    bytes([0x80, 28, 1], u16(2, 3, 0, 16), u24(5), Buffer.alloc(16)),
  ],
  async (input) => {
    await readAll(input);
    tlskit.getRequiredSize(input);
    tlskit.predictHandshake(tlskit.explore(input), SERVER);
  },
);

fuzz(
  'text dumps',
  [
    HELLO.toString('hex'),
    HELLO.toString('base64'),
    `0000  16 03 01 00 10 01 00 00  0c 03 03 00 00 00 00 00  |................|\n*\n0040  00\n0041\n`,
    `0000000 0316 0001\n0000004\n`,
    'char a[] = { 0x16, 0x03, /* 0x01 */ 0x01 }; "\\x16\\x03"',
    '>>> TLS 1.0, RecordHeader [length 0005]\n    16 03 01 00 02\n>>> TLS 1.3, Handshake [length 0002], ClientHello\n    01 00\n',
    `${exchange[1].toString('hex')}\n`,
  ],
  readAll,
);

fuzz(
  'capture files',
  [
    pcap(exchange),
    pcap(dtlsExchange),
    pcapngSection(
      [1],
      exchange.map((frame) => [0, frame]),
    ),
    gzipSync(pcap(exchange)),
  ],
  readAll,
);

fuzz(
  'frames',
  [...Object.values(ENCAPSULATIONS).map(([, frame]) => frame.subarray(0, 160)), ...exchange, ...dtlsExchange],
  (input, random) =>
    readAll(
      pcap(random.shuffled([input, input, ...exchange, ...dtlsExchange]), {
        linkType: random.pick([1, 1, 1, 0, 9, 113, 276]),
      }),
    ),
);

// Mutating a packet only breaks its tag, so the frames are mutated before they are sealed too.
fuzz(
  'QUIC packets',
  [quicInitial(cryptoFrame(0, MESSAGE)).subarray(0, 60), quicInitial(cryptoFrame(0, MESSAGE))],
  (input) => readAll(pcap([fromClient(input)])),
);
fuzz(
  'QUIC frames',
  [
    bytes([1, 2, 0, 0, 1, 0, 0, 0], cryptoFrame(0, MESSAGE)),
    cryptoFrame(0, serverHelloMessage()),
    bytes([0x1c, 0x41, 40, 0, 0]),
  ],
  (input) =>
    readAll(
      pcap([
        fromClient(quicInitial(input)),
        fromClient(quicInitial(cryptoFrame(0, MESSAGE))),
        fromServer(quicInitial(input, { side: 'server' })),
      ]),
    ),
);

const { privateKey } = tlskit.KeyPairGenerator.getInstance('EC').generateKeyPair();
const builder = () => new tlskit.SelfSignedCertificateBuilder().setProfile('server').setSigningKey(privateKey);

fuzz('subjects', ['CN=a\\,b+OU="c d",C=US,1.2.3=#0500,O=\\C3\\A9', '/C=US/O=a\\/b/E=a@b.test', 'CN=a.test'], (input) =>
  builder().setDn(`${input}`).build(),
);
fuzz(
  'alternative names',
  ['*.bücher.test', '::ffff:1.2.3.4', 'URI:https://a/b,c,email:a@b', 'OID:1.2.3', 'otherName:1.2.3;UTF8:a'],
  (input) => builder().addSubjectAltName(`${input}`).build(),
);
fuzz('dates', ['2030-01-02T03:04:05+02:00', 'Jan  2 03:04:05 2030 GMT', '300102030405Z'], (input) =>
  parseDate(`${input}`),
);

const EXTENSIONS = [
  'bc:critical=ca:true,pathlen:1',
  'keyUsage=critical,digitalSignature,cRLSign',
  'eku=serverAuth,1.2.3',
  'aia=ocsp:URI:http://a,caIssuers;IP:::1',
  'nc=permitted:IP:10.0.0.0/8,excluded;DNS:.a',
  'crlDistributionPoints=URI:http://a',
  'certificatePolicies=1.2.3',
  '2.5.29.17=3003820161',
  'ian=DER:30:03:82:01:61',
];
fuzz('extensions', EXTENSIONS, (input) =>
  tlskit.inspect(
    builder()
      .addExtension(tlskit.parseExtension(`${input}`))
      .build().der,
  ),
);

const ca = EXTENSIONS.filter((text) => !text.startsWith('keyUsage'))
  .reduce((each, text) => each.addExtension(tlskit.parseExtension(text)), builder())
  .build();
const request = new tlskit.CertificateRequestBuilder().setDn('CN=b').addSubjectAltName('b').build();
const key = (type, format, options) => privateKey.export({ type, format, ...options });

async function readEveryWay(input) {
  const attempts = await Promise.allSettled(
    [
      () => tlskit.inspect(input, { passphrase: 'a', key: privateKey, checkEnd: 1 }),
      () => tlskit.readPrivateKey(input, { passphrase: 'a' }),
      () => tlskit.readKeyParameters(input, { passphrase: 'a' }),
      () => new tlskit.CertificateRequestBuilder().renew(input).build(),
      () => new tlskit.IssuedCertificateBuilder().setRequest(input).setIssuer(ca.der, privateKey).build(),
      () => new tlskit.IssuedCertificateBuilder().setRequest(request.der).setIssuer(input, privateKey).build(),
    ].map(async (attempt) => attempt()),
  );
  const errors = attempts.flatMap(({ reason }) => reason ?? []);
  const worst = errors.find((error) => !(error instanceof tlskit.TlskitError)) ?? attempts[0].reason;
  if (worst) throw worst;
}

fuzz(
  'PEM and JWK',
  [
    ca.pem,
    request.pem,
    key('pkcs8', 'pem'),
    key('sec1', 'pem', { cipher: 'aes-128-cbc', passphrase: 'a' }),
    JSON.stringify(key(undefined, 'jwk')),
    btoa(request.pem),
  ],
  readEveryWay,
);

/** A PKCS#12 file with no MAC and a cheap key bag, so that mutations reach its inside and reading is quick. */
function plainStore(keyBag) {
  const wrap = (tag, ...parts) => bytes([tag, 0x82], u16(bytes(...parts).length), ...parts);
  const typed = (oid, content) => wrap(0x30, Buffer.from(oid, 'hex'), wrap(0xa0, content));
  const data = (content) => typed('06092a864886f70d010701', wrap(4, wrap(0x30, content)));
  return wrap(0x30, [2, 1, 3], data(data(typed('060b2a864886f70d010c0a0102', keyBag))));
}

const encrypted = encryptPkcs8(key('pkcs8', 'der'), 'a', 2);
const rsa = generateKeyPairSync('rsa', { modulusLength: 512 }).privateKey.export({ type: 'pkcs1', format: 'der' });
fuzz(
  'DER',
  [ca.der, ca.der, request.der, key('pkcs8', 'der'), key('sec1', 'der'), rsa, encrypted, plainStore(encrypted)],
  readEveryWay,
);
