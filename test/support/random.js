/** A small seeded generator, so that a failure can be repeated. */
export function seededRandom(seed) {
  let state = seed >>> 0 || 1;
  const next = () => {
    state ^= state << 13;
    state ^= state >>> 17;
    state ^= state << 5;
    return state >>> 0;
  };
  const below = (limit) => Math.floor((next() / 2 ** 32) * limit);
  return {
    below,
    pick: (items) => items[below(items.length)],
    bytes(size) {
      const bytes = Buffer.alloc(size);
      for (let at = 0; at < size; at++) bytes[at] = next() >>> 11;
      return bytes;
    },
    shuffled(items) {
      const result = [...items];
      for (let at = result.length - 1; at > 0; at--) {
        const other = below(at + 1);
        [result[at], result[other]] = [result[other], result[at]];
      }
      return result;
    },
  };
}
