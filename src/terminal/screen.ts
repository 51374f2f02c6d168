import { isatty } from 'node:tty';
import { Chalk, type ChalkInstance } from 'chalk';

export const STDIN = 0;
export const STDOUT = 1;
export const STDERR = 2;
const WIDEST = 100;

export function isTerminal(descriptor: number): boolean {
  return isatty(descriptor) && process.env.TERM !== 'dumb';
}

function styleFor(descriptor: number): ChalkInstance {
  return new Chalk({ level: isTerminal(descriptor) && !process.env.NO_COLOR ? 1 : 0 });
}

export const style: ChalkInstance = styleFor(STDOUT);
export const errorStyle: ChalkInstance = styleFor(STDERR);

/** The width that output must fit. */
export function screenWidth(descriptor = STDOUT): number {
  const columns = isatty(descriptor) && (descriptor === STDOUT ? process.stdout : process.stderr).columns;
  return Math.max(40, Math.min(WIDEST, columns || WIDEST));
}
