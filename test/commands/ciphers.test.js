import { expect, test } from 'vitest';
import { workspace } from '../support/run.js';

const { tlskit, mustTlskit, write, shell } = workspace();

test('the table rates each suite, counts them and fits 100 columns', () => {
  const lines = mustTlskit('ciphers --names iana ALL:eNULL').trimEnd().split('\n');
  expect(lines.filter((line) => line.length > 100)).toEqual([]);
  expect(lines.find((line) => line.includes(' TLS_ECDHE_RSA_WITH_RC4_128_SHA '))).toMatch(/insecure +RC4$/);
  expect(lines.at(-1)).toMatch(/^\d+ suites: \d+ strong, \d+ weak, \d+ insecure$/);
});

test.each([
  ['--list AES128-SHA --ciphersuites TLS_AES_128_CCM_SHA256', 'TLS_AES_128_CCM_SHA256:AES128-SHA\n'],
  ['-list -names=iana -RC4:0x002F', 'TLS_RSA_WITH_AES_128_CBC_SHA\n'],
  ['--target openssl -s -tls1_2 AES128-SHA:NULL-SHA', 'AES128-SHA\n'],
  ['--target openssl -convert TLS_RSA_WITH_AES_128_CBC_SHA', 'OpenSSL cipher name: AES128-SHA\n'],
  ['AES --diff AES128:AES256:@STRENGTH:-AES:AES', 'No difference.\n'],
])('%s', (args, stdout) => expect(tlskit(`ciphers ${args}`)).toEqual({ status: 0, stdout, stderr: '' }));

test('with no string, TLS 1.3 comes before DEFAULT', () => {
  const tls13 = 'TLS_AES_256_GCM_SHA384:TLS_CHACHA20_POLY1305_SHA256:TLS_AES_128_GCM_SHA256';
  expect(mustTlskit('ciphers --list')).toBe(`${tls13}:${mustTlskit('ciphers --list DEFAULT')}`);
});

test('reads the string from stdin, and lists of suites from files as editors save them', () => {
  write('suites.txt', Buffer.from('\ufeff# ours\r\nAES256-SHA\r\n\r\n0x00,0x2F\r\n', 'utf16le'));
  expect(mustTlskit('ciphers --list --supported suites.txt -', { input: '\ufeff"HIGH";\r\n' })).toBe(
    'AES256-SHA:AES128-SHA\n',
  );
  expect([
    tlskit('ciphers --policy suites.txt AES128-SHA').status,
    tlskit('ciphers --policy suites.txt AES').status,
  ]).toEqual([0, 1]);
});

test.each([
  ['RC4+AES', 1, 'no cipher suite matches'],
  ['--target openssl HIGH:FOO', 0, 'ignores "FOO"'],
  ['--target openssl --strict HIGH:FOO', 1, 'ignores "FOO"'],
  ['--policy modern HIGH', 1, ''],
  ['HIGH --diff HIGH:!CBC', 1, ''],
  ['--target openssl EECDH --diff-target wildfly', 1, 'WildFly refuses'],
  ['--policy intermdiate HIGH', 2, 'did you mean intermediate?'],
  ['--target opensl', 2, 'did you mean openssl?'],
  ['-lsit', 2, 'did you mean -list?'],
  ['-v HIGH', 2, 'add --target openssl'],
  ['--why NOPE', 2, 'unknown cipher suite'],
  ['--supported /dev/zero', 2, 'over the limit'],
  ['HIGH LOW', 2, 'too many arguments'],
])('%s exits %i', (args, status, message) =>
  expect(tlskit(`ciphers ${args}`)).toMatchObject({ status, stderr: expect.stringContaining(message) }),
);

test('an error points at its place', () => {
  expect(tlskit('ciphers HIGH:!aNUL').stderr).toBe(
    'error: unknown keyword "aNUL"\n  HIGH:!aNUL\n        ^^^^ did you mean aNULL?\n',
  );
});

test('JSON holds the suites, the warnings and each answer', () => {
  const json = JSON.parse(
    tlskit('ciphers --json --target openssl --explain --why 0x2F --ciphersuites= AES128-SHA:AES256-SHA:FOO:+AES128')
      .stdout,
  );
  expect(json).toMatchObject({
    suites: [{ openSslName: 'AES256-SHA' }, { name: 'TLS_RSA_WITH_AES_128_CBC_SHA', id: '0x002F', rating: 'weak' }],
    counts: { strong: 0, weak: 2, insecure: 0 },
    warnings: [{ code: 'ignored-word', word: 'FOO', start: 22, end: 25 }],
    steps: [
      { action: 'add' },
      { action: 'add' },
      { action: 'ignored' },
      { rule: '+AES128', moved: ['TLS_RSA_WITH_AES_128_CBC_SHA'] },
    ],
    why: { enabled: true, position: 2 },
  });
});

test('a closed pipe ends the run quietly', () => {
  expect(shell('set -o pipefail; tlskit ciphers ALL --json --explain | true')).toMatchObject({ status: 0, stderr: '' });
});

test.each([
  [['-target', 'openssl', "ssl_ciphers 'HIGH:!MD5';"], "only the setting's value"],
  [["'HIGH:!MD5'; # old"], 'remove the comment'],
  [['PROFILE=SYSTEM'], 'crypto policy'],
  [['HIGH', '!MD5'], 'put quotes around'],
  [['-policy', 'key.pem'], 'the policy file key.pem'],
])('ciphers %j names the mend', (words, mend) => {
  write('key.pem', mustTlskit('genkey'));
  expect(tlskit(['ciphers', ...words])).toMatchObject({ status: 2, stderr: expect.stringContaining(mend) });
});

test('the table says whose list it is, and that OpenSSL gives another', () => {
  const lines = mustTlskit('ciphers HIGH:!aNULL:!MD5').trimEnd().split('\n');
  expect(lines[0]).toMatch(/^Target: the standard grammar/);
  expect(lines.at(-2)).toMatch(/^OpenSSL 3\.0 gives another list: .* none insecure/);
  expect(lines.at(-1)).toMatch(/^252 suites: .* 24 insecure$/);
  expect(mustTlskit('ciphers --target openssl-3.5 HIGH')).toMatch(/^Target: OpenSSL 3\.5\n(?!.*another list)/s);
});

test.each([
  [
    '--strict --policy intermediate ECDHE+AESGCM:ECDHE-RSA-AES128-SHA:!RSA',
    1,
    /on OpenSSL .* ECDHE-RSA-AES128-SHA \(CBC\), and fails/,
  ],
  ['--strict --policy intermediate --target standard ECDHE+AESGCM:ECDHE-RSA-AES128-SHA:!RSA', 0, /^$/],
  ['--strict --policy intermediate TLS_ECDHE_RSA_WITH_AES_128_GCM_SHA256', 1, /3\.0 takes none.*3\.5 does/],
  ['--strict --policy nist-800-52r2 ECDHE+AESGCM', 0, /^$/],
  ['--list ECDHE+AES:!SHA1:!SHA256:!SHA384', 1, /OpenSSL 3\.0 keeps the GCM/],
  ['--list --cert ecdsa aRSA', 1, /no cipher suite matches/],
])('%s exits %i', (args, status, stderr) =>
  expect(tlskit(`ciphers ${args}`)).toMatchObject({ status, stderr: expect.stringMatching(stderr) }),
);

test('a string that fails the policy only on OpenSSL is not said to pass', () => {
  expect(tlskit('ciphers --strict --policy intermediate ECDHE+AESGCM:ECDHE-RSA-AES128-SHA:!RSA')).toMatchObject({
    status: 1,
    stdout: expect.stringContaining('but not as OpenSSL 3.0 does'),
    stderr: expect.stringContaining('-strict fails on 1 warning'),
  });
});

test('an empty list of supported suites is named as the cause', () => {
  expect(tlskit('ciphers --supported /dev/null HIGH')).toMatchObject({
    status: 1,
    stderr: expect.stringContaining('list is empty'),
  });
});

test('-convert does not pass over a gate', () =>
  expect(tlskit('ciphers RC4 -convert TLS_RSA_WITH_RC4_128_SHA --policy modern').status).toBe(2));
