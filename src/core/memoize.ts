/** Works a value out once for each object, and keeps it no longer than the object lives. */
export function memoize<Source extends object, Result>(work: (source: Source) => Result): (source: Source) => Result {
  const known = new WeakMap<Source, Result>();
  return (source) => {
    if (!known.has(source)) known.set(source, work(source));
    return known.get(source) as Result;
  };
}

/** Gives the result that it knows for a key, or else does the work. */
export type Memory<Result> = (key: string, work: (key: string) => Result) => Result;

/** Remembers results by a key, and starts afresh when the keys weigh more than `most` together. Each weighs 1 by default. */
export function remembering<Result>(most: number, weigh: (key: string) => number = () => 1): Memory<Result> {
  const known = new Map<string, Result>();
  let weight = 0;
  return (key, work) => {
    const found = known.get(key);
    if (found !== undefined || known.has(key)) return found as Result;
    const result = work(key);
    weight += weigh(key);
    if (weight > most) {
      known.clear();
      weight = weigh(key);
    }
    known.set(key, result);
    return result;
  };
}
