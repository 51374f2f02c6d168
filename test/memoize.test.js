import { expect, test } from 'vitest';
import { remembering } from '../src/core/memoize.js';

function worked(memory, keys) {
  const done = [];
  for (const key of keys) memory(key, () => void done.push(key));
  return done;
}

test('a result is worked out once, even if it is undefined', () => {
  expect(worked(remembering(2), ['a', 'b', 'a', 'b'])).toEqual(['a', 'b']);
});

test('past its limit it starts afresh', () => {
  expect(worked(remembering(2), ['a', 'b', 'c', 'c', 'a'])).toEqual(['a', 'b', 'c', 'a']);
  const byLength = remembering(5, (key) => key.length);
  expect(worked(byLength, ['abc', 'de', 'abc', 'f', 'abc'])).toEqual(['abc', 'de', 'f', 'abc']);
});
