import { loadNow } from '../core/load-now.js';

let loaded: typeof import('node:v8') | undefined;

export function v8(): typeof import('node:v8') {
  loaded ??= loadNow<typeof import('node:v8')>('node:v8');
  return loaded;
}

/**
 * Runs work that passes over its input once with V8's optimizing compiler off. On a thousand hosts, compiling takes
 * nearly as long as the work, which is over before the compiled code can pay.
 */
export async function withoutOptimizer(work: () => Promise<void>): Promise<void> {
  const { setFlagsFromString } = v8();
  setFlagsFromString('--no-turbofan');
  try {
    await work();
  } finally {
    // A code cache holds only for the flags that it was saved with.
    setFlagsFromString('--turbofan');
  }
}

/** V8 complains on stderr of a flag that it does not know, so these are only for versions that were tried. */
function hasQuickCompiler(): boolean {
  return /^1[34]\./.test(process.versions.v8) && Boolean(Reflect.get(process.config.variables, 'v8_enable_maglev'));
}

/**
 * For the rest of the run: the heap grows slowly, and only the hottest code goes on from the quick compiler to the
 * optimizing one, whose threads would otherwise take the processor from the work.
 */
export function tuneForLongInput(): void {
  // A code cache holds only for the flags that it was saved with.
  (Reflect.get(globalThis, 'tlskitSaveCache') as (() => void) | undefined)?.();
  const compilers = hasQuickCompiler() ? ' --invocation-count-for-turbofan=50000 --no-maglev-inlining' : '';
  v8().setFlagsFromString(`--semi-space-growth-factor=1 --heap-growing-percent=30${compilers}`);
}
