import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const TLSKIT = [process.execPath, fileURLToPath(new URL('../bin/tlskit.cjs', import.meta.url))];

/** NODE_EXTRA_CA_CERTS slows every Node's start, which would flatter the ratios. */
export const { NODE_EXTRA_CA_CERTS: _, ...ENVIRONMENT } = process.env;

export function isInstalled(program) {
  const found = spawnSync('sh', ['-c', `command -v ${program}`]).status === 0;
  if (!found) console.log(`(${program} is not installed, so its rows are left out)`);
  return found;
}

export function median(values) {
  return values.toSorted((a, b) => a - b)[values.length >> 1];
}

/** The whole process's wall time, in seconds. */
export function timeOnce([program, ...args], { statuses = [0], ...options } = {}) {
  const start = performance.now();
  const { status, stderr } = spawnSync(program, args, {
    env: ENVIRONMENT,
    stdio: ['ignore', 'ignore', 'pipe'],
    ...options,
  });
  if (!statuses.includes(status)) throw new Error(`${program} ${args.join(' ')} exited ${status}: ${stderr}`);
  return (performance.now() - start) / 1000;
}

/** Runs a command under GNU time, with `redirection` (shell syntax) after it. */
export function measure(command, redirection, folder, statuses = [0]) {
  const report = join(folder, 'time.txt');
  const seconds = timeOnce(['sh', '-c', `/usr/bin/time -q -f %M -o "$0" "$@" ${redirection}`, report, ...command], {
    cwd: folder,
    statuses,
  });
  return { seconds, megabytes: (Number(readFileSync(report, 'utf8')) * 1024) / 1e6 };
}

export function printTable(titles, rows) {
  console.log(
    ['', ...[titles, titles.map(() => '---'), ...rows].map((cells) => `| ${cells.join(' | ')} |`), ''].join('\n'),
  );
}
