import { lstatSync, mkdirSync, readdirSync, rmSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';

const OTHERS_WRITE = 0o002;
const GROUP_AND_OTHERS = 0o077;
/** Enough for every command, from two installations. */
const MOST_CACHES = 40;

function userCacheFolder(): string | undefined {
  const { XDG_CACHE_HOME = '', LOCALAPPDATA, HOME = '' } = process.env;
  if (process.platform === 'win32') return LOCALAPPDATA;
  if (isAbsolute(XDG_CACHE_HOME)) return XDG_CACHE_HOME;
  return isAbsolute(HOME) ? join(HOME, process.platform === 'darwin' ? 'Library/Caches' : '.cache') : undefined;
}

/** Whether a folder is this user's. One that is missing is made, but only within a folder that is. */
function isOurs(folder: string, forbiddenModes: number): boolean {
  const stats = lstatSync(folder, { throwIfNoEntry: false });
  const user = process.geteuid?.();
  if (stats) return user === undefined || (stats.isDirectory() && stats.uid === user && !(stats.mode & forbiddenModes));
  if (!isOurs(dirname(folder), OTHERS_WRITE)) return false;
  mkdirSync(folder, { mode: 0o700 });
  return true;
}

/** Whoever can write to the cache can run code as this user, and under sudo the home folder may be another's. */
export function privateCacheFolder(): string | undefined {
  const parent = userCacheFolder();
  const folder = parent && join(parent, 'tlskit');
  return folder && isOurs(parent, OTHERS_WRITE) && isOurs(folder, GROUP_AND_OTHERS) ? folder : undefined;
}

/** Removes the oldest caches, so that one more fits. */
export function makeRoom(folder: string): void {
  const paths = readdirSync(folder).map((entry) => join(folder, entry));
  if (paths.length < MOST_CACHES) return;
  const newestFirst = paths.map((path) => ({ path, time: lstatSync(path).mtimeMs })).sort((a, b) => b.time - a.time);
  for (const { path } of newestFirst.slice(MOST_CACHES - 1)) rmSync(path, { recursive: true, force: true });
}
