import { openSync } from 'node:fs';
import type { ReadStream } from 'node:tty';
import { hasCode } from '../core/errors.js';
import { decodeText, splitLines } from '../core/text.js';
import { escapeText } from './escape.js';
import { about, Exit, usageError } from './exit-status.js';
import { nameOfInput, readInput, readSome, readText } from './input.js';
import { warn, writeError } from './print.js';
import { isTty, loadTty, STDERR, STDIN } from './screen.js';
import { fileError } from './system-errors.js';

const LONGEST_PASSPHRASE = 64 * 1024;

/** Passphrases whose line ended in CRLF. OpenSSL, except on Windows, takes the CR for part of them. */
const endedInCr = new Set<string>();

function firstLine(text: string, option: string): string {
  const [line = ''] = splitLines(text);
  if (text[line.length] !== '\r') return line;
  endedInCr.add(line);
  if (option === '-passout')
    warn({
      message: "the passphrase's line ends in CRLF: tlskit drops the CR, but OpenSSL would not; save it with LF",
    });
  return line;
}

/** Byte by byte, so that what follows the line is still there for the next reader. */
function readLine(descriptor: number, option: string): string {
  const line: number[] = [];
  const byte = Buffer.alloc(1);
  let size: number;
  try {
    for (size = readSome(descriptor, byte); size > 0 && byte[0] !== 0x0a; size = readSome(descriptor, byte)) {
      if (line.push(byte.readUInt8()) > LONGEST_PASSPHRASE)
        throw usageError(`${option}: the line is too long for a passphrase`);
    }
  } catch (error) {
    throw fileError(error, 'read', `the passphrase for ${option}`);
  }
  if (size === 0 && line.length === 0) throw usageError(`${option}: the input ended before the passphrase`);
  return firstLine(decodeText(Buffer.from(line)), option);
}

/** Reads a passphrase from where OpenSSL's syntax says it is. No message repeats the argument, which may be the secret. */
export function resolvePassphrase(source: string | undefined, option: string): string | undefined {
  if (source === undefined) return undefined;
  if (source === 'stdin') return readLine(STDIN, option);
  const [, kind, rest = ''] = /^(\w+):(.*)$/s.exec(source) ?? [];
  if (kind === 'pass') return rest;
  if (kind === 'file') return firstLine(readText(rest, LONGEST_PASSPHRASE), option);
  if (kind === 'fd' && /^\d{1,9}$/.test(rest)) return readLine(Number(rest), option);
  if (kind !== 'env') throw usageError(`${option} takes pass:TEXT, env:NAME, file:PATH, fd:N or stdin`);
  if (process.env[rest] === undefined) throw usageError(`${option}: the environment variable ${rest} is not set`);
  return process.env[rest];
}

function openTerminal(): ReadStream | undefined {
  if (isTty(STDIN)) return process.stdin;
  try {
    return new (loadTty().ReadStream)(openSync('/dev/tty', 'r'));
  } catch {
    return undefined;
  }
}

function prompt(terminal: ReadStream, question: string): Promise<string> {
  terminal.setRawMode(true).setEncoding('utf8').resume();
  writeError(question);
  const typed: string[] = [];
  return new Promise((resolve) => {
    terminal.on('data', function onKeys(keys: string) {
      for (const key of keys) {
        if (key === '\x7f' || key === '\b') typed.pop();
        else if (!['\r', '\n', '\x03', '\x04'].includes(key)) typed.push(key);
        else {
          terminal.off('data', onKeys).setRawMode(false).pause();
          writeError('\n');
          if (key === '\x03') process.exit(Exit.interrupted);
          return resolve(typed.join(''));
        }
      }
    });
  });
}

/** Reads a file and opens it. If that needs a passphrase and none was given, it asks, but only on a terminal. */
export async function openFile<Result>(
  path: string,
  passphrase: string | undefined,
  open: (bytes: Buffer, passphrase: string | undefined) => Promise<Result>,
): Promise<Result> {
  const bytes = readInput(path);
  return about(nameOfInput(path), async () => {
    try {
      return await open(bytes, passphrase);
    } catch (error) {
      if (hasCode(error, 'wrong-passphrase') && endedInCr.has(passphrase ?? '')) return open(bytes, `${passphrase}\r`);
      const terminal = hasCode(error, 'passphrase-required') && isTty(STDERR) && openTerminal();
      if (!terminal) throw error;
      return open(bytes, await prompt(terminal, `Passphrase for ${escapeText(nameOfInput(path))}: `));
    }
  });
}
