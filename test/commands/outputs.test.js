import { generateKeyPairSync } from 'node:crypto';
import { existsSync, linkSync, lstatSync, statSync, symlinkSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { beforeEach, expect, test } from 'vitest';
import { BIN, describeWith, workspace } from '../support/run.js';

let space;
let key;
beforeEach(() => {
  space = workspace();
  key = space.mustTlskit('genkey');
  space.write('old.key', key);
  space.write('old.pem', 'old certificate');
});

function expectUnharmed(...alsoThere) {
  expect([space.list(), space.read('old.key'), space.read('old.pem')]).toEqual([
    ['old.key', 'old.pem', ...alsoThere].sort(),
    key,
    'old certificate',
  ]);
}

test('a key has mode 0600, even over a file that did not', () => {
  space.shell('umask 0; tlskit genkey -out new.key && tlskit genkey -out old.key -force');
  expect(['new.key', 'old.key'].map((name) => statSync(space.path(name)).mode & 0o777)).toEqual([0o600, 0o600]);
  expect(space.read('old.key')).not.toBe(key);
});

test.each([
  ['an existing key', 'tlskit genkey -out old.key', '-force'],
  ['a certificate over a key', 'tlskit selfsign -out old.key', 'holds a private key'],
  ['two outputs with one path', 'tlskit selfsign -keyout a.pem -out ./a.pem -outform DER', 'same file'],
  ['a key and its public key in one path', 'tlskit genkey -out old.key -outpubkey old.key -force', 'same file'],
  ['an output that is the input key', 'tlskit req -key old.key -out old.key -force', 'also an input'],
  ['an output that is stdin', 'tlskit req -key - -out old.key -force < old.key', 'also an input'],
  ['a missing folder', 'tlskit selfsign -keyout old.key -force -out nowhere/a.pem', 'folder does not exist'],
  [
    'a file size limit',
    "ulimit -f 1; trap '' XFSZ; tlskit selfsign -newkey rsa -keyout old.key -force -out old.pem",
    'size limit',
  ],
])('%s harms nothing', (_, script, message) => {
  expect(space.shell(script)).toMatchObject({ status: 2, stderr: expect.stringContaining(message) });
  expectUnharmed();
});

describeWith(['/dev/full'], 'a full disk', () => {
  test.each([
    'tlskit selfsign -keyout old.key -force -out /dev/full',
    'tlskit selfsign -keyout old.key -force > /dev/full',
    'tlskit req > /dev/full',
    'tlskit selfsign -keyout /dev/full -out old.pem',
  ])('%s harms nothing', (script) => {
    expect(space.shell(script)).toMatchObject({ status: 2, stderr: expect.stringContaining('disk is full') });
    expectUnharmed();
  });
});

test('links to the input key are seen through', () => {
  symlinkSync('old.key', space.path('soft'));
  linkSync(space.path('old.key'), space.path('hard'));
  for (const name of ['soft', 'hard']) expect(space.tlskit(`req -key old.key -out ${name} -force`).status).toBe(2);
  expectUnharmed('hard', 'soft');
});

test('output goes through a symlink, a FIFO and /dev/stdout', () => {
  symlinkSync('real.key', space.path('link'));
  const { status, stdout } = space.shell(
    'mkfifo pipe; cat pipe & tlskit selfsign -keyout link -out pipe && wait && tlskit req -key link -out /dev/stdout',
  );
  expect([status, stdout.match(/BEGIN [A-Z ]+/g)]).toEqual([0, ['BEGIN CERTIFICATE', 'BEGIN CERTIFICATE REQUEST']]);
  expect([
    lstatSync(space.path('link')).isSymbolicLink(),
    statSync(space.path('pipe')).isFIFO(),
    existsSync(space.path('real.key')),
  ]).toEqual([true, true, true]);
});

test('an interrupt while a key is being made leaves nothing', async () => {
  const running = space.startTlskit('selfsign -newkey rsa:16384 -keyout old.key -force -out old.pem');
  await setTimeout(500);
  running.child.kill('SIGINT');
  expect((await running.finished).signal).toBe('SIGINT');
  expectUnharmed();
});

test('an interrupt in the middle of writing leaves a whole pair, and no stray file', () => {
  space.write(
    'interrupt.cjs',
    "const fs = require('fs'), { fsyncSync } = fs; fs.fsyncSync = (fd) => { process.kill(process.pid, 'SIGINT'); fsyncSync(fd); };",
  );
  space.run([
    process.execPath,
    '-r',
    './interrupt.cjs',
    BIN,
    ...'selfsign -keyout old.key -force -out old.pem'.split(' '),
  ]);
  expect([space.tlskit('inspect old.pem -key old.key').status, space.list()]).toEqual([
    0,
    ['interrupt.cjs', 'old.key', 'old.pem'],
  ]);
});

test('a default key name that is taken at the last moment is passed over', () => {
  const { run, write, list } = workspace();
  write(
    'rival.cjs',
    "const fs = require('fs'), { lstatSync } = fs; fs.lstatSync = (path, options) => { const stats = lstatSync(path, options); if (path === 'privkey.pem' && !stats) fs.writeFileSync(path, 'theirs'); return stats; };",
  );
  const { status } = run([process.execPath, '-r', './rival.cjs', BIN, 'req', '-subj', 'CN=a']);
  expect([status, list()]).toEqual([0, ['privkey-2.pem', 'privkey.pem', 'rival.cjs']]);
});

test('runs side by side each get a key file', async () => {
  const { startTlskit, list } = workspace();
  const runs = await Promise.all([1, 2, 3, 4].map(() => startTlskit('req -subj CN=a -san a').finished));
  expect([runs.map(({ status }) => status), list().length]).toEqual([[0, 0, 0, 0], 4]);
});

test('.. after a link leads where the system says', () => {
  const { status } = space.shell(
    'mkdir -p rel/v1; ln -s rel/v1 cur; ln -s cur/../new.pem link; for out in cur/../old.pem link; do tlskit selfsign -key old.key -out $out || exit; done',
  );
  expect([status, space.read('rel/old.pem').slice(0, 10), space.read('rel/new.pem').slice(0, 10)]).toEqual([
    0,
    '-----BEGIN',
    '-----BEGIN',
  ]);
  expectUnharmed('cur', 'link', 'rel');
});

test('a second run says that the certificate has left its first key behind', () => {
  const runs = [1, 2].map(() => space.tlskit('selfsign a.test -out c.pem').stderr);
  expect(runs.map((stderr) => stderr.includes('c.pem no longer matches privkey.pem'))).toEqual([false, true]);
});

test('the note on a key whose parameters tlskit does not know has no empty brackets', () => {
  const { privateKey } = generateKeyPairSync('ec', { namedCurve: 'SM2' });
  space.write('sm2.key', privateKey.export({ type: 'pkcs8', format: 'pem' }));
  expect(space.shell('tlskit convert sm2.key -keyout a.key').stderr).toBe('wrote the private key to a.key\n');
});

test('the help for -passout names every source of a passphrase', () => {
  expect(space.mustTlskit('genkey --help')).toMatch(/-passout[^-]*pass:[^-]*env:[^-]*file:[^-]*fd:N[^-]*stdin/);
});
