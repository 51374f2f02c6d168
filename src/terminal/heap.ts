import { loadNow } from '../core/load-now.js';
import { tuneForLongInput, v8 } from './v8-flags.js';

const MiB = 1024 * 1024;
/** How much work, in bytes of input, passes between two looks at the heap. A smaller input needs none. */
const STEP_BYTES = 2 * MiB;
const SMALL_HEAP = 32 * MiB;
const MOST_GARBAGE = 7 * MiB;

function bytesInUse(): number {
  const { used_heap_size, external_memory } = v8().getHeapStatistics();
  return used_heap_size + external_memory;
}

/**
 * Left alone, V8 lets garbage grow to several times what is live, and a flood of handshakes that never end makes much
 * of it. This collects it sooner. Ordinary traffic never gets that far.
 */
export class HeapKeeper {
  private sinceLastLook = 0;
  private isTuned = false;
  private threshold = SMALL_HEAP;
  private collect: (() => void) | undefined;

  readonly noteWork = (size: number): void => {
    this.sinceLastLook += size;
    if (this.sinceLastLook < STEP_BYTES) return;
    this.sinceLastLook = 0;
    if (!this.isTuned) tuneForLongInput();
    this.isTuned = true;
    if (bytesInUse() < this.threshold) return;
    if (!this.collect) v8().setFlagsFromString('--expose-gc');
    this.collect ??= loadNow<typeof import('node:vm')>('node:vm').runInNewContext('gc') as () => void;
    this.collect();
    this.threshold = Math.max(SMALL_HEAP, bytesInUse() + MOST_GARBAGE);
  };
}
