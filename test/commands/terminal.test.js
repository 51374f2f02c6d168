import { expect, test } from 'vitest';
import { BIN, describeWith, fixture, workspace } from '../support/run.js';

const COMMANDS = 'audit scan ciphers explore genkey req selfsign sign inspect verify convert completion'.split(' ');
const space = workspace();

test.each(['', ...COMMANDS])('help for "%s" has examples and exit codes', (command) => {
  const help = space.mustTlskit(`${command} -help`.trim());
  expect(help).toMatch(/^tlskit.*Examples:\n {2}.*Usage: tlskit.*Exit status: 0 done/s);
  expect(help.split('\n').filter((line) => line.length > 100)).toEqual([]);
  expect(
    /Examples:.*?\n\n/s
      .exec(help)[0]
      .split('\n')
      .filter((line) => line.length > 80),
  ).toEqual([]);
});

describeWith(['script'], 'on a terminal', () => {
  const onTerminal = (command, columns = 80) => [
    'script',
    '-qec',
    `stty cols ${columns} rows 50; "${process.execPath}" "${BIN}" ${command}`,
    '/dev/null',
  ];
  const env = { TERM: 'xterm', NO_COLOR: '', CI: '' };
  space.mustTlskit('selfsign -passout pass:sésame -keyout secret.key -out a.pem');

  test.each([
    'ciphers ALL:eNULL',
    'ciphers --explain DEFAULT',
    'ciphers HIGH --diff MEDIUM',
    'inspect a.pem',
    `explore ${fixture('hellos/chromium.bin')}`,
    'selfsign -help',
  ])('%s fits 80 columns, and NO_COLOR holds', (command) => {
    const { stdout } = space.run(onTerminal(command), { env: { ...env, NO_COLOR: '1' } });
    expect([
      stdout.length > 200,
      stdout.includes('\x1b'),
      stdout.split('\r\n').filter((line) => line.length > 80),
    ]).toEqual([true, false, []]);
  });

  test('there is colour, but not in a pipe', () => {
    expect(space.run(onTerminal('ciphers RC4-SHA'), { env }).stdout).toContain('\x1b[31minsecure');
    expect(space.mustTlskit('ciphers RC4-SHA', { env: { FORCE_COLOR: '1' } })).not.toContain('\x1b');
  });

  test('a slow key gets a spinner', async () => {
    const running = space.start(onTerminal('genkey -algorithm RSA -size 16384'), env);
    await running.waitFor('stdout', /Making the RSA 16384 key/);
    running.child.stdin.write('\x03');
    expect((await running.finished).stdout).not.toContain('BEGIN');
  });

  test('but not on a terminal with no width', () => {
    const { status, stdout } = space.run(onTerminal('genkey -algorithm DSA -size 3072 -out slow.key', 0), { env });
    expect([status, stdout.includes('Making')]).toEqual([0, false]);
  });

  test('it asks for a passphrase, and does not show it', async () => {
    const running = space.start(onTerminal('inspect a.pem -key secret.key'), env);
    await running.waitFor('stdout', /Passphrase for secret\.key: /);
    running.child.stdin.write('sésamx\x7fe\r');
    const { status, stdout } = await running.finished;
    expect([status, stdout.includes('the key matches'), stdout.includes('sésam')]).toEqual([0, true, false]);
  });
});
