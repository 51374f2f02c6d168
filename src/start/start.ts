import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { makeRoom, privateCacheFolder } from './cache-folder.js';
import { type CodeCache, openCodeCache, type Part } from './code-caches.js';

/** From the build: each bundle's name, with a digest of its code. */
declare const TLSKIT_BUNDLES: Readonly<Record<string, string>>;

const [command = '', ...rest] = process.argv.slice(2);
const name = Object.hasOwn(TLSKIT_BUNDLES, command) ? command : 'all';

/** Without a cache the run is slower, and otherwise the same. */
function ifPossible<Result>(work: () => Result): Result | undefined {
  try {
    return work();
  } catch {
    return undefined;
  }
}

/** A cache holds for one path and one set of Node's flags. Output for programs runs other code, and gets its own. */
function cacheName(): string {
  const isForPrograms = rest.some((word) => /^--(json|fields)\b/.test(word));
  const setting = `${__dirname} ${process.execArgv} ${process.env.NODE_OPTIONS} ${isForPrograms}`;
  let sum = 0;
  for (let at = 0; at < setting.length; at++) sum = (31 * sum + setting.charCodeAt(at)) >>> 0;
  return `${name}-${process.version}-${process.arch}-${TLSKIT_BUNDLES[name]}-${sum}`;
}

function openCache(): CodeCache | undefined {
  const folder = privateCacheFolder();
  if (!folder) return undefined;
  const place = join(folder, cacheName());
  const isThere = existsSync(place);
  const cache = openCodeCache(place, isThere);
  // Help and wrong usage compile little of what a usual run needs.
  let maySave = !rest.some((word) => /^--?h(elp)?$/.test(word));
  const save = (): void => {
    if (maySave && !isThere) ifPossible(() => makeRoom(folder));
    if (maySave) ifPossible(cache.save);
    maySave = false;
  };
  // A long capture changes V8's flags, and asks for the cache to be saved first (terminal/v8-flags.ts).
  Reflect.set(globalThis, 'tlskitSaveCache', save);
  process.on('exit', (status) => status < 2 && save());
  return cache;
}

const cache = ifPossible(openCache);
const exportsByFile = new Map<string, object>();

/** Runs a part of a bundle, once, and gives what it exports. */
function load(folder: string, id: string): object {
  const file = join(folder, id);
  const known = exportsByFile.get(file);
  if (known) return known;
  const exported = {};
  exportsByFile.set(file, exported);
  const part: Part = ifPossible(() => cache?.compile(file)) ?? require(file);
  part(exported, (next) => (next.startsWith('.') ? load(dirname(file), next) : require(next)));
  return exported;
}

load(join(__dirname, name), 'main.cjs');
