import { asBuffer, parseBase64 } from '../bytes.js';
import { TlskitError } from '../errors.js';

export interface PemBlock {
  readonly label: string;
  readonly der: Buffer;
  /** The cipher and IV of OpenSSL's old way of encrypting a key. */
  readonly dekInfo?: string | undefined;
}

export function encodePem({
  label,
  der,
  dekInfo,
}: {
  label: string;
  der: Uint8Array;
  dekInfo?: string | undefined;
}): string {
  const headers = dekInfo ? `Proc-Type: 4,ENCRYPTED\nDEK-Info: ${dekInfo}\n\n` : '';
  const body = asBuffer(der)
    .toString('base64')
    .replace(/.{1,64}/g, '$&\n');
  return `-----BEGIN ${label}-----\n${headers}${body}-----END ${label}-----\n`;
}

// The IV's length is spelt out, since nothing ends it once the lines are joined.
const ENCRYPTION_HEADERS =
  /^Proc-Type:4,ENCRYPTEDDEK-Info:((?:DES|RC2|BF|IDEA)[\w-]*,[0-9a-f]{16}|[\w-]+,[0-9a-f]{32})/i;

function readBlock(label: string, body: string): PemBlock {
  const squeezed = body.replace(/\\[nrt]|[\s\\\ufeff]/g, '');
  const headers = ENCRYPTION_HEADERS.exec(squeezed);
  const der = parseBase64(squeezed.slice(headers?.[0].length ?? 0));
  if (!der)
    throw new TlskitError('invalid-input', `the ${label} block is empty or not base64; copy it again, unchanged`);
  return { label, der, dekInfo: headers?.[1] };
}

/** Finds the PEM blocks in any text: indented, joined into one line, or with `\n` spelt out. */
export function findPemBlocks(text: string): PemBlock[] {
  const blocks: PemBlock[] = [];
  let open: { label: string; bodyStart: number } | undefined;
  for (const { 0: marker, 1: side, 2: spelt = '', index } of text.matchAll(
    /-----(BEGIN|END)\s([A-Z0-9#.\s]{1,64})-----/g,
  )) {
    const label = spelt.trim().replace(/\s+/g, ' ');
    if (side === 'BEGIN' && !open) {
      open = { label, bodyStart: index + marker.length };
    } else if (side === 'END' && open?.label === label) {
      blocks.push(readBlock(label, text.slice(open.bodyStart, index)));
      open = undefined;
    } else {
      const [block, line] = open ? [open.label, 'END'] : [label, 'BEGIN'];
      throw missingLine(block, line);
    }
  }
  if (open) throw missingLine(open.label, 'END');
  return blocks;
}

function missingLine(label: string, line: string): TlskitError {
  return new TlskitError('invalid-input', `the ${label} block has no -----${line} ${label}----- line; copy it whole`);
}
