import { rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { SelfSignedCertificateBuilder } from 'tlskit';
import { clientHello, pieces } from '../test/support/hellos.js';
import { writeCapture } from './generate.js';
import { isInstalled, measure, printTable, TLSKIT } from './measure.js';

const repeated = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const certificate = (names) =>
  new SelfSignedCertificateBuilder()
    .setProfile('server')
    .addSubjectAltName(repeated(names, (n) => `h${n}.test`).join())
    .build().pem;
const hexDump = (bytes) =>
  pieces(bytes, 16)
    .map((line, index) => `${(index * 16).toString(16).padStart(8, '0')}: ${line.toString('hex')}\n`)
    .join('');

/** Each writes an input of a given size, and gives the command that reads it. */
const INPUTS = [
  ['cipher string, rules', 500, (path, size) => writeFileSync(path, 'AES:-SHA1:'.repeat(size / 2)), 'ciphers -'],
  ['bundle, certificates', 150, (path, size) => writeFileSync(path, certificate(1).repeat(size)), 'inspect -'],
  ['certificate, names', 1000, (path, size) => writeFileSync(path, certificate(size)), 'inspect -'],
  [
    'hex dump, hellos',
    500,
    (path, size) => writeFileSync(path, hexDump(Buffer.concat(repeated(size, () => clientHello())))),
    'explore --json',
  ],
  ['capture, handshakes', 20_000, (path, size) => writeCapture(path, { connections: size }), 'explore --json'],
  [
    'capture, unanswered hellos',
    20_000,
    (path, size) => writeCapture(path, { connections: size, unanswered: true }),
    'explore --json',
  ],
  [
    'capture, unfinished handshakes',
    100_000,
    (path, size) => writeCapture(path, { connections: size, unfinished: true }),
    'explore --json',
  ],
];

export function benchScaling(folder) {
  if (!isInstalled('/usr/bin/time')) return;
  const path = join(folder, 'input');
  const rows = INPUTS.map(([name, size, write, command]) => {
    const [small, large] = [size, size * 10].map((count) => {
      write(path, count);
      return measure([...TLSKIT, ...command.split(' ')], '< input > /dev/null 2>&1', folder, [0, 1]);
    });
    const growth = `${(large.seconds / small.seconds).toFixed(1)}×`;
    return [
      name,
      `${size} → ${size * 10}`,
      `${small.seconds.toFixed(2)} → ${large.seconds.toFixed(2)} s`,
      growth,
      `${small.megabytes.toFixed(0)} → ${large.megabytes.toFixed(0)} MB`,
    ];
  });
  rmSync(path);
  printTable(['Input', 'Size', 'Time', 'Growth', 'Peak memory'], rows);
}
