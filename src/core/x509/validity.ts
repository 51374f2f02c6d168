import { utcDigits } from '../der/encode.js';
import { TlskitError } from '../errors.js';
import { plural, quote } from '../text.js';

export interface Validity {
  readonly notBefore: Date;
  readonly notAfter: Date;
}

export const DAY_MS = 86_400_000;
const DEFAULT_DAYS = 365;
/** A certificate starts a little in the past, so that a client whose clock is behind accepts it at once. */
const BACKDATING_MS = 5 * 60_000;

const MONTHS = 'JanFebMarAprMayJunJulAugSepOctNovDec';

/** The last second counts (RFC 5280, 4.1.2.5). */
export function hasExpired({ notAfter }: Validity, time: Date): boolean {
  return time.getTime() >= notAfter.getTime() + 1000;
}

/** `2030-01-31`, in UTC. */
export function formatDay(time: Date | number): string {
  const digits = utcDigits(new Date(time));
  return `${digits.slice(0, -10)}-${digits.slice(-10, -8)}-${digits.slice(-8, -6)}`;
}

/** `2030-01-31 12:00:00 UTC` */
export function formatMoment(time: Date): string {
  return `${time.toISOString().slice(0, 19).replace('T', ' ')} UTC`;
}

/** `30 days`, `12 hours`, `90 seconds` */
export function describeDuration(seconds: number): string {
  if (seconds > 0 && seconds % 86_400 === 0) return plural(seconds / 86_400, 'day');
  return seconds > 0 && seconds % 3600 === 0 ? plural(seconds / 3600, 'hour') : plural(seconds, 'second');
}

/** Rewrites the ASN.1 forms, and the form that OpenSSL prints, as ISO 8601. */
function asIso(text: string): string {
  const [, month = '', day = '', time, year] =
    /^([A-Z][a-z]{2}) +(\d\d?) (\d\d:\d\d:\d\d) (\d{4}) GMT$/.exec(text) ?? [];
  if (year) return `${year}-${MONTHS.indexOf(month) / 3 + 1}-${day}T${time}Z`;
  return text
    .replace(/^\d{12}Z$/, (short) => (short < '50' ? '20' : '19') + short)
    .replace(/^(\d{4})(\d\d)(\d\d)T?(\d\d)(\d\d)(\d\d)Z$/, '$1-$2-$3T$4:$5:$6Z');
}

/** Reads a date that starts with the year. With no zone it is UTC, and with no time it is midnight. */
export function parseDate(text: string): Date {
  const refuse = (problem: string): never => {
    throw new TlskitError(
      'invalid-argument',
      `the date ${quote(text)} ${problem}; write YYYY-MM-DD or YYYY-MM-DDTHH:MM:SSZ`,
    );
  };
  if (/^\s*\d\d?[/.-]\d\d?[/.-]\d{2,4}\b/.test(text))
    refuse('is ambiguous: that form is day-first in some countries and month-first in others');
  const match =
    /^(\d{4})[-/](\d\d?)[-/](\d\d?)(?:[T ](\d\d):(\d\d)(?::(\d\d)(?:\.\d+)?)? ?(?:Z|UTC|([+-])([01]\d):?([0-5]\d))?)?$/i.exec(
      asIso(text.trim()),
    );
  if (!match) return refuse('cannot be read');
  const [year, month, day, hour, minute, second] = match
    .slice(1, 7)
    .map((part, index) => (part ?? '').padStart(index ? 2 : 4, '0'));
  const iso = `${year}-${month}-${day}T${hour}:${minute}:${second}.000Z`;
  const date = new Date(iso);
  if (Number.isNaN(date.getTime()) || date.toISOString() !== iso) refuse('does not exist');
  const offsetMinutes = (match[7] === '-' ? -1 : 1) * (Number(match[8] ?? 0) * 60 + Number(match[9] ?? 0));
  return new Date(date.getTime() - offsetMinutes * 60_000);
}

function wholeSeconds(milliseconds: number, what: string): Date {
  const date = new Date(Math.floor(milliseconds / 1000) * 1000);
  const year = date.getUTCFullYear();
  if (year >= 1 && year <= 9999) return date;
  throw new TlskitError('invalid-argument', `the ${what} of validity must be a date in the years 1 to 9999`);
}

export function resolveValidity(start: Date | undefined, end: Date | undefined, days: number | undefined): Validity {
  if (end && days !== undefined)
    throw new TlskitError('invalid-argument', 'give a number of days or an end date, not both');
  if (days !== undefined && !(days > 0))
    throw new TlskitError('invalid-argument', `the number of days must be positive, not ${days}`);
  const notBefore = wholeSeconds(start?.getTime() ?? Date.now() - BACKDATING_MS, 'start');
  const notAfter = wholeSeconds(end?.getTime() ?? notBefore.getTime() + (days ?? DEFAULT_DAYS) * DAY_MS, 'end');
  if (notAfter >= notBefore) return { notBefore, notAfter };
  const dates = `the end (${notAfter.toISOString()}) is before the start (${notBefore.toISOString()})`;
  throw new TlskitError(
    'invalid-argument',
    `${dates}; ${start ? 'swap them' : 'for an expired certificate, give an earlier start too'}`,
  );
}
