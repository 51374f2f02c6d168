import type { ObservedHello } from '../../core/capture/observed-hello.js';
import type { Prediction } from '../../core/handshake/negotiation.js';
import { toJson } from '../../terminal/escape.js';
import { printLines } from '../../terminal/print.js';
import type { HelloView } from './hello-view.js';

export class JsonView implements HelloView {
  private readonly lines: string[] = [];

  add(observed: ObservedHello, file: string | null, prediction: Prediction | undefined): void {
    const { hello, ...rest } = observed;
    this.lines.push(toJson({ file, ...rest, ...hello, wire: undefined, prediction }));
  }

  flush(): void {
    printLines(this.lines.splice(0));
  }

  end(): void {
    this.flush();
  }
}
