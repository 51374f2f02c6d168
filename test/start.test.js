import {
  chmodSync,
  chownSync,
  cpSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  statSync,
  utimesSync,
  writeFileSync,
} from 'node:fs';
import nodeModule from 'node:module';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { clientHello } from './support/hellos.js';
import { connection, pcap } from './support/packets.js';
import { ROOT, workspace } from './support/run.js';

const RIGHT = { status: 0, stdout: 'AES128-SHA\n', stderr: '' };

/** A copy of the built command with a cache folder of its own. */
function installed() {
  const { path, run } = workspace();
  for (const part of ['bin', 'dist/cli/_start.cjs', 'dist/cli/ciphers'])
    cpSync(join(ROOT, part), path(part), { recursive: true });
  const ciphers = (env, words = '--target standard --list AES128-SHA') =>
    run([process.execPath, 'bin/tlskit.cjs', 'ciphers', ...words.split(' ')], {
      env: { XDG_CACHE_HOME: path('cache'), ...env },
    });
  const files = () =>
    readdirSync(path('cache'), { recursive: true })
      .map((name) => path(`cache/${name}`))
      .filter((file) => statSync(file).isFile());
  return { path, ciphers, files };
}

test('a cache is made by the first run, and no damage to it changes a result', () => {
  const { ciphers, files } = installed();
  expect([ciphers(), ciphers(), files().length]).toEqual([RIGHT, RIGHT, 1]);
  const sound = readFileSync(files()[0]);
  const flipped = sound.map((byte, at) => (at > sound.length / 2 && at % 97 === 0 ? byte ^ 0x55 : byte));
  for (const damaged of [flipped, sound.subarray(0, sound.length - 999), Buffer.alloc(sound.length), '']) {
    writeFileSync(files()[0], damaged);
    expect(ciphers()).toEqual(RIGHT);
  }
});

test('each installation, and each set of flags for Node, has a cache of its own', () => {
  const [first, second] = [installed(), installed()];
  first.ciphers();
  second.ciphers({ XDG_CACHE_HOME: first.path('cache') });
  first.ciphers({ NODE_OPTIONS: '--max-old-space-size=500' });
  const sizes = first.files().map((file) => statSync(file).size);
  expect([sizes.length, Math.min(...sizes) > 100_000]).toEqual([3, true]);
});

test('the oldest caches make room for a new one', () => {
  const { path, ciphers } = installed();
  mkdirSync(path('cache/tlskit'), { recursive: true, mode: 0o700 });
  for (let age = 1; age <= 50; age++) {
    writeFileSync(path(`cache/tlskit/old-${age}`), '');
    utimesSync(path(`cache/tlskit/old-${age}`), 1e9 - age, 1e9 - age);
  }
  ciphers();
  const kept = readdirSync(path('cache/tlskit'));
  expect([kept.length, kept.includes('old-39'), kept.includes('old-40')]).toEqual([40, true, false]);
});

test('a long capture leaves a cache too', () => {
  const { path, run } = workspace();
  const frames = Array.from({ length: 400 }, (_, port) => connection({ port: 1024 + port }).sent(0, clientHello()));
  writeFileSync(path('long.pcap'), pcap(frames));
  const words = [process.execPath, join(ROOT, 'bin/tlskit.cjs'), 'explore', '--fields', 'status', 'long.pcap'];
  const result = run(words, { env: { XDG_CACHE_HOME: path('cache') } });
  expect(result).toEqual({ status: 0, stdout: 'complete\n'.repeat(400), stderr: '' });
  expect(readdirSync(path('cache/tlskit'))).toEqual([expect.stringMatching(/^explore-/)]);
});

test("it is Node's own where Node has one", () => {
  const { path, ciphers } = installed();
  ciphers();
  // Node keeps a folder there, and the stand-in a file.
  const [place] = readdirSync(path('cache/tlskit'));
  const [entry] = readdirSync(path(`cache/tlskit/${place}`), { withFileTypes: true });
  expect(entry.isDirectory()).toBe('flushCompileCache' in nodeModule);
});

test('a stale cache does not run old code', () => {
  const { path, ciphers } = installed();
  const complaint = () => ciphers({}, '--target standard --list AES128-SHA --nonsense').stderr;
  expect([ciphers(), complaint()]).toEqual([RIGHT, expect.stringContaining('unknown option')]);
  const bundle = path('dist/cli/ciphers/main.cjs');
  writeFileSync(bundle, readFileSync(bundle, 'utf8').replaceAll('unknown option', 'strange option'));
  expect(complaint()).toContain('strange option');
});

test.each([{ XDG_CACHE_HOME: '/dev/null/cache' }, { XDG_CACHE_HOME: '', HOME: '' }])(
  'it runs with no place for a cache: %j',
  (env) => {
    expect(installed().ciphers(env)).toEqual(RIGHT);
  },
);

const SPOILERS = {
  'that others can write to': (folder) => chmodSync(folder, 0o777),
  ...(process.getuid() === 0 && { "that is another user's": (folder) => chownSync(folder, 12345, 12345) }),
};

test.each(Object.keys(SPOILERS))('a folder %s is not used', (kind) => {
  const { path, ciphers, files } = installed();
  mkdirSync(path('cache/tlskit'), { recursive: true, mode: 0o700 });
  SPOILERS[kind](path('cache/tlskit'));
  expect([ciphers(), files()]).toEqual([RIGHT, []]);
});
