import type { Ora } from 'ora';
import { escapeText } from './escape.js';
import { setBeforePrinting } from './print.js';
import { canDraw, STDERR } from './screen.js';

/** Work that is done sooner shows nothing, and does not pay for loading ora. */
const DELAY_MS = 200;
const REFRESH_MS = 100;

/** A spinner on stderr, on a terminal only. */
export class Progress {
  private spinner: Ora | undefined;
  private nextDraw = Date.now() + DELAY_MS;
  private isStopped = false;

  /** Cheap to call often. It draws by itself, since a busy loop leaves timers no turn. */
  async update(describe: () => string): Promise<void> {
    if (Date.now() < this.nextDraw || !canDraw(STDERR)) return;
    this.nextDraw = Date.now() + REFRESH_MS;
    if (!this.spinner) {
      const { default: ora } = await import('ora');
      // Hiding the cursor would need a signal handler, and a busy loop would then ignore Ctrl-C.
      this.spinner ??= ora({ discardStdin: false, hideCursor: false, color: process.env.NO_COLOR ? false : 'cyan' });
    }
    if (this.isStopped) return;
    setBeforePrinting(() => this.spinner?.clear());
    this.spinner.text = escapeText(describe());
    this.spinner.render();
  }

  stop(): void {
    this.isStopped = true;
    this.spinner?.clear();
    setBeforePrinting(undefined);
  }
}

export async function withSpinner<Result>(text: string, work: () => Promise<Result>): Promise<Result> {
  const progress = new Progress();
  const timer = setInterval(() => progress.update(() => text), REFRESH_MS / 2);
  try {
    return await work();
  } finally {
    clearInterval(timer);
    progress.stop();
  }
}
