function parseIpv4(text: string): Buffer | undefined {
  const parts = text.split('.');
  // A leading zero means octal to some programs and decimal to others.
  const valid = parts.length === 4 && parts.every((part) => /^(0|[1-9]\d{0,2})$/.test(part) && Number(part) < 256);
  return valid ? Buffer.from(parts.map(Number)) : undefined;
}

function parseIpv6(text: string): Buffer | undefined {
  const tailStart = text.lastIndexOf(':') + 1;
  const ipv4Tail = parseIpv4(text.slice(tailStart))?.toString('hex');
  const spelt = ipv4Tail ? `${text.slice(0, tailStart)}${ipv4Tail.slice(0, 4)}:${ipv4Tail.slice(4)}` : text;
  const [head = [], tail, ...more] = spelt.split('::').map((half) => (half ? half.split(':') : []));
  const missing = 8 - head.length - (tail?.length ?? 0);
  if (more.length > 0 || (tail ? missing < 1 : missing !== 0)) return undefined;
  const groups = [...head, ...Array<string>(missing).fill('0'), ...(tail ?? [])];
  if (!groups.every((group) => /^[0-9a-f]{1,4}$/i.test(group))) return undefined;
  return Buffer.from(groups.map((group) => group.padStart(4, '0')).join(''), 'hex');
}

/** The 4 or 16 bytes of an address in any of its spellings. Undefined for anything else. */
export function parseIpAddress(text: string): Buffer | undefined {
  return text.includes(':') ? parseIpv6(text.replace(/^\[(.*)\]$/, '$1')) : parseIpv4(text);
}

export function formatIpv4(address: number): string {
  return `${address >>> 24}.${(address >> 16) & 255}.${(address >> 8) & 255}.${address & 255}`;
}

/** Dotted IPv4, or IPv6 as RFC 5952 spells it. */
export function formatIpAddress(bytes: Buffer, start = 0, length = bytes.length): string {
  if (length === 4) return formatIpv4(bytes.readInt32BE(start));
  const groups: string[] = [];
  let [longest, longestEnd, run] = [1, 0, 0];
  for (let at = start; at + 1 < start + length; at += 2) {
    const group = bytes.readUInt16BE(at);
    groups.push(group.toString(16));
    run = group === 0 ? run + 1 : 0;
    if (run > longest) [longest, longestEnd] = [run, groups.length];
  }
  if (longestEnd === 0) return groups.join(':');
  return [groups.slice(0, longestEnd - longest).join(':'), groups.slice(longestEnd).join(':')].join('::');
}
