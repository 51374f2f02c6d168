import { remembering } from '../core/memoize.js';
import { escapeText, isPlainText } from './escape.js';
import { screenWidth, style } from './screen.js';

export interface Column {
  readonly title: string;
  readonly alignRight?: boolean;
  /** Left out, rightmost first, when the screen is too narrow. */
  readonly optional?: boolean;
  readonly colour?: (text: string) => string;
}

const GAP = '  ';
/** The last column wraps, but is given at least this much. */
const NARROWEST_LAST = 20;
/** The cells of a column mostly repeat, and this many are remembered as they wrap. */
const MOST_WRAPPED = 256;

const paddings: string[] = [];

function spaces(count: number): string {
  paddings[count] ??= ' '.repeat(count);
  return paddings[count];
}

/** Breaks at spaces, and within a word only if it is longer than a line. */
export function wrap(text: string, width: number): string[] {
  if (text.length <= width) return [text];
  const lines: string[] = [];
  let start = 0;
  while (text.length - start > width) {
    const space = text.slice(start, start + width + 1).lastIndexOf(' ');
    lines.push(text.slice(start, start + (space < 0 ? width : space)));
    start += space < 0 ? width : space + 1;
  }
  lines.push(text.slice(start));
  return lines;
}

export function paragraph(text: string, indent = ''): string[] {
  return wrap(escapeText(text), screenWidth() - indent.length).map((line) => indent + line);
}

/** Lays out a table that fits the screen. It escapes every cell. */
export function table(columns: readonly Column[], rows: readonly (readonly string[])[]): string[] {
  const titles = columns.map(({ title }) => title);
  const body = isPlainText(rows.join('')) ? rows : rows.map((row) => row.map(escapeText));
  const widths = titles.map(({ length }, index) =>
    body.reduce((widest, row) => Math.max(widest, row[index]?.length ?? 0), length),
  );
  const shown = columns.map((column, index) => ({ ...column, index, width: widths[index] as number }));
  const last = shown.at(-1) as (typeof shown)[number];
  const room = (): number => shown.slice(0, -1).reduce((left, { width }) => left - width - GAP.length, screenWidth());
  while (room() < Math.min(NARROWEST_LAST, last.width)) {
    const optional = shown.findLastIndex((column) => column.optional);
    const widest = shown.slice(0, -1).reduce((a, b) => (b.width > a.width ? b : a));
    if (optional >= 0) shown.splice(optional, 1);
    else if (widest.width > 1) widest.width--;
    else break;
  }
  last.width = Math.max(1, room());

  // A short run must not make so much garbage that it is collected, so a line is joined once, from parts that exist.
  const parts = new Array<string>(2 * shown.length);
  const lineOf = (texts: readonly string[], isHeader: boolean): string => {
    let owed = 0;
    for (let column = 0; column < shown.length; column++) {
      const { index, width, alignRight, colour } = shown[column] as (typeof shown)[number];
      const text = texts[index] ?? '';
      const before = text === '' ? 0 : owed + (alignRight ? width - text.length : 0);
      parts[2 * column] = spaces(before);
      parts[2 * column + 1] = text === '' ? '' : isHeader ? style.bold(text) : colour ? colour(text) : text;
      owed += width + GAP.length - before - text.length;
    }
    return parts.join('').trimEnd();
  };
  const squeezed = shown
    .filter(({ index, width }) => (widths[index] as number) > width)
    .map(({ index, width }) => ({
      index,
      known: remembering<string[]>(MOST_WRAPPED),
      cut: (text: string) => wrap(text, width),
    }));
  const lines: string[] = [];
  const texts = titles.slice();
  const addRow = (row: readonly string[]): void => {
    // A cell that wraps goes on in lines of its own.
    for (let line = 0, height = 1; line < height; line++) {
      for (let index = 0; index < texts.length; index++) texts[index] = line === 0 ? (row[index] ?? '') : '';
      for (let column = 0; column < squeezed.length; column++) {
        const { index, known, cut } = squeezed[column] as (typeof squeezed)[number];
        const pieces = known(row[index] ?? '', cut);
        texts[index] = pieces[line] ?? '';
        height = Math.max(height, pieces.length);
      }
      lines.push(lineOf(texts, row === titles));
    }
  };
  addRow(titles);
  body.forEach(addRow);
  return lines;
}

/** A label with its text, or with several lines of it. A field with no text is left out. */
export type Field = readonly [label: string, value: string | readonly string[] | null | undefined];

/** Lays out labelled values. It escapes every one. */
export function details(fields: readonly Field[]): string[] {
  const present = fields.filter(([, value]) => value?.length);
  const indent = Math.min(28, present.reduce((widest, [label]) => Math.max(widest, label.length), 0) + GAP.length);
  const width = screenWidth() - indent;
  return present.flatMap(([label, value]) => {
    const texts = (typeof value === 'string' ? [value] : (value ?? [])).map(escapeText);
    // A fingerprint or a URL is of more use unbroken, on a line of its own.
    const needsOwnLine = label.length >= indent || texts.some((text) => text.length > width && !text.includes(' '));
    if (needsOwnLine) return [style.bold(label), ...texts.flatMap((text) => paragraph(text, GAP))];
    return texts
      .flatMap((text) => wrap(text, width))
      .map((line, index) => (index === 0 ? style.bold(label.padEnd(indent)) : ' '.repeat(indent)) + line);
  });
}
