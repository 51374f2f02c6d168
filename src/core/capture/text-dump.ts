import { parseBase64, parseHex } from '../bytes.js';
import { TlskitError } from '../errors.js';
import { LIMITS } from '../limits.js';
import { decodeText, splitLines } from '../text.js';

/** Each form gives the dump's packets or arrays, or none if the text is not in that form. */
type DumpForm = (text: string) => Buffer[];

/** `openssl s_client -msg`: a line that names each message, then its bytes. */
const opensslMessages: DumpForm = (text) => {
  const messages: { title: string; digits: string[] }[] = [];
  for (const line of splitLines(text)) {
    if (/^\s*(>>>|<<<) /.test(line)) messages.push({ title: line, digits: [] });
    else if (/^\s+[0-9a-f]{2}( [0-9a-f]{2}){0,63}\s*$/.test(line)) messages.at(-1)?.digits.push(line);
  }
  const bytes = messages.map(({ digits }) => parseHex(digits.join('')) ?? Buffer.alloc(0));
  return messages.flatMap(({ title }, index) => {
    if (!/ClientHello|CLIENT-HELLO/.test(title)) return [];
    const [header, hello] = [bytes[index - 1], bytes[index] as Buffer];
    const headerFits = header?.length === 5 && header.readUInt16BE(3) === hello.length;
    return headerFits ? Buffer.concat([header, hello]) : hello;
  });
};

/** `0x16, 0x03` in braces, as Wireshark and `xxd -i` write it, or `"\x16\x03"`. */
const sourceCode: DumpForm = (text) => {
  const code = splitLines(text)
    .map((line) => line.replace(/\/\*.*|\/\/.*/, (comment) => comment.slice(comment.lastIndexOf('*/') + 2 || Infinity)))
    .join('\n');
  const arrays = code.split(/[{}]/).map((part) => part.match(/(?<=\b0x)[0-9a-f]{1,2}\b|(?<=\\x)[0-9a-f]{2}/gi) ?? []);
  return arrays
    .filter((digits) => digits.length > 0)
    .map((digits) => Buffer.from(digits.map((pair) => Number.parseInt(pair, 16))));
};

const DUMP_LINE = /^\s*(?:0x)?([0-9a-f]{4,16})(:| -)?(?:[ \t]+(.*))?$/i;
/** The hex columns end at a wide gap. The only wide gap within them, or dash, comes after eight bytes. */
const HEX_COLUMNS =
  /^(?:(?:[0-9a-f]{2} ){7}[0-9a-f]{2}(?: {2}|-)(?=[0-9a-f]{2}(?: |$)))?(?:[0-9a-f]{2}){1,32}(?: (?:[0-9a-f]{2}){1,32}(?= |$)){0,63}/i;

function dumpLineBytes(offset: string, separator: string | undefined, rest: string): Buffer {
  const columns = HEX_COLUMNS.exec(rest)?.[0] ?? '';
  const bytes = parseHex(columns.replace('-', '')) ?? Buffer.alloc(0);
  // Plain `hexdump` prints 16-bit words, low byte first in memory.
  const isWords = offset.length === 7 && !separator && /^\w{4}( |$)/.test(columns) && bytes.length % 2 === 0;
  return isWords ? bytes.swap16() : bytes;
}

/** Lines that start with an offset: `xxd`, `hexdump -C`, Wireshark, `tcpdump -X`. */
const offsetDump: DumpForm = (text) => {
  const blocks: Buffer[][] = [];
  let [length, total, repeats] = [0, 0, false];
  for (const [index, line] of splitLines(text).entries()) {
    const [, digits, separator, rest = ''] = DUMP_LINE.exec(line.trimEnd()) ?? [];
    repeats ||= line.trim() === '*';
    if (digits === undefined) continue;
    const offset = Number.parseInt(digits, 16);
    if (offset === 0) {
      blocks.push([]);
      length = 0;
    }
    const block = blocks.at(-1);
    if (!block) return [];
    const previous = block.at(-1) ?? Buffer.alloc(0);
    const gap = offset - length;

    if (gap > 0 && repeats && previous.length > 0 && total + gap <= LIMITS.fileBytes) {
      block.push(Buffer.alloc(gap, previous));
    } else if (gap < 0 && -gap < previous.length) {
      // The line before ended in text that looked like hex, or in padding.
      block[block.length - 1] = previous.subarray(0, gap);
    } else if (gap !== 0) {
      const problem = `line ${index + 1} of the hex dump has offset ${digits}, but ${length} bytes come before it`;
      throw new TlskitError('invalid-input', `${problem}; copy the dump whole, and from one direction only`);
    }
    const bytes = dumpLineBytes(digits, separator, rest);
    block.push(bytes);
    total += Math.max(gap, 0) + bytes.length;
    length = offset + bytes.length;
    repeats = false;
  }
  return blocks.map((block) => Buffer.concat(block)).filter((block) => block.length > 0);
};

function unquoted(text: string): string {
  return text.trim().replace(/^["']|["']$/g, '');
}

const hexStream: DumpForm = (text) => {
  const digits = unquoted(text)
    .replace(/^0x/, '')
    .replace(/[\s:,-]/g, '');
  const bytes = parseHex(digits);
  if (!bytes && digits.length > 20 && parseHex(`${digits}0`)) {
    throw new TlskitError(
      'invalid-input',
      `the hex stream has an odd number of digits (${digits.length}); copy it whole`,
    );
  }
  return bytes ? [bytes] : [];
};

const base64: DumpForm = (text) => {
  // Words with spaces between them are prose, though each of their letters is base64.
  const bytes = /\S \S/.test(text) && /(^|\s)\S{1,15} \S{1,15} /.test(text) ? undefined : parseBase64(unquoted(text));
  return bytes ? [bytes] : [];
};

/** The bytes that a text spells out, a block for each packet or array in it. None if it is no dump. */
export function decodeDump(input: Buffer): Buffer[] {
  const text = decodeText(input).replaceAll('\u00a0', ' ');
  if (/[^\P{Cc}\s]/u.test(text.slice(0, 4096))) return [];
  for (const form of [opensslMessages, offsetDump, sourceCode, hexStream, base64]) {
    const blocks = form(text);
    if (blocks.length > 0) return blocks;
  }
  return [];
}
