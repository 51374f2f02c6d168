import type { Option } from 'commander';
import type { Destination } from '../../terminal/destinations.js';
import { note } from '../../terminal/print.js';
import { choice, option } from './define.js';

export interface OutputFlags {
  readonly out?: string;
  readonly outform?: 'PEM' | 'DER';
  readonly passout?: string;
  readonly force?: boolean;
  readonly allowWeak?: boolean;
}

export function outputOptions(what: string, encrypted: string): Option[] {
  return [
    option('--out <file>', `where the ${what} goes; stdout by default`),
    choice('--outform <form>', `how the ${what} is encoded; PEM by default`, ['PEM', 'DER']),
    option('--passout <source>', `encrypt ${encrypted}: pass:TEXT, env:NAME, file:PATH or stdin`),
    option('--force', 'replace an existing key file'),
    option('--allow-weak', 'allow keys under 2048 bits and SHA-1 signatures'),
  ];
}

export function noteWritten({ descriptor, path }: Destination, what: string): void {
  if (descriptor === undefined) note(`wrote ${what} to ${path}`);
}
