import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { makeRoom, privateCacheFolder } from './cache-folder.js';
import { type Loaded, loadWithCache } from './code-caches.js';

/** From the build: each bundle's name, with a digest of its code. */
declare const TLSKIT_BUNDLES: Readonly<Record<string, string>>;

const [command = '', ...rest] = process.argv.slice(2);
const name = Object.hasOwn(TLSKIT_BUNDLES, command) ? command : 'all';
const bundle = join(__dirname, `${name}.cjs`);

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
  const setting = `${bundle} ${process.execArgv} ${process.env.NODE_OPTIONS} ${isForPrograms}`;
  let sum = 0;
  for (let at = 0; at < setting.length; at++) sum = (31 * sum + setting.charCodeAt(at)) >>> 0;
  return `${name}-${process.version}-${process.arch}-${TLSKIT_BUNDLES[name]}-${sum}`;
}

function loadCached(): Loaded | undefined {
  const folder = privateCacheFolder();
  if (!folder) return undefined;
  const place = join(folder, cacheName());
  const loaded = loadWithCache(bundle, place, existsSync(place));
  // Help and wrong usage compile little of what a usual run needs.
  let save = rest.some((word) => /^--?h(elp)?$/.test(word)) ? undefined : loaded.save;
  if (!save) return loaded;
  const saveOnce = (): void => {
    if (save) ifPossible(() => makeRoom(folder));
    if (save) ifPossible(save);
    save = undefined;
  };
  // A long capture changes V8's flags, and asks for the cache to be saved first (terminal/v8-flags.ts).
  Reflect.set(globalThis, 'tlskitSaveCache', saveOnce);
  process.on('exit', (status) => status < 2 && saveOnce());
  return loaded;
}

(ifPossible(loadCached)?.run ?? require(bundle))();
