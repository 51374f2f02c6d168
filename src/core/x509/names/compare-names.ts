import { decode, type Element } from '../../der/decode.js';
import { unlessDamaged } from '../../errors.js';
import { memoize } from '../../memoize.js';

/** RFC 4518, 2: case, invisible characters and runs of space make no difference. */
function prepare(text: string): string {
  const folded = /^[ -~]*$/.test(text)
    ? text
    : text
        .replace(/\s/g, ' ')
        .replace(/[\p{Cf}\p{Variation_Selector}]/gu, '')
        .normalize('NFKC')
        .toUpperCase();
  return folded.toLowerCase().replace(/ +/g, ' ').trim();
}

function comparablePart(part: Element): string {
  const text = part.at(1).text();
  // Bytes that are no text would all read as the same replacement character.
  const isText = text !== undefined && !text.includes('\ufffd');
  return `${part.at(0).oid()}${isText ? `=${prepare(text)}` : `#${part.at(1).bytes.toString('hex')}`}`;
}

/** A text that is the same for names that RFC 5280, 7.1 calls equal. A name lies under another if it starts with it. */
export const comparableName: (name: Buffer) => string = memoize(
  (name) =>
    unlessDamaged(() =>
      decode(name)
        .children.map((rdn) => JSON.stringify(rdn.children.map(comparablePart).sort()))
        .join(''),
    ) ?? `#${name.toString('hex')}`,
);

export function namesMatch(a: Buffer, b: Buffer): boolean {
  return a.equals(b) || comparableName(a) === comparableName(b);
}
