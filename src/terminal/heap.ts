import { loadNow } from '../core/load-now.js';

let isKeptSmall = false;

/** Left alone, V8 lets garbage grow to several times what is live, and a flood of unfinished handshakes makes much of it. */
export function keepHeapSmall(): void {
  if (isKeptSmall) return;
  isKeptSmall = true;
  const v8 = loadNow<typeof import('node:v8')>('node:v8');
  v8.setFlagsFromString('--heap-growing-percent=30');
  v8.setFlagsFromString('--semi-space-growth-factor=1');
}
