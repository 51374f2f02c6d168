import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';

/** A file of a bundle, compiled but not yet run. */
export type Part = (exports: object, require: (id: string) => unknown) => void;

export interface CodeCache {
  compile(file: string): Part;
  /** It is called after the run, when what the command needs has been compiled. It writes only what is lacking. */
  save(): void;
}

interface CompileCache {
  enableCompileCache(folder: string): unknown;
  flushCompileCache(): void;
}

const { enableCompileCache, flushCompileCache }: Partial<CompileCache> = require('node:module');

/** Node checks its cache against the source and a checksum before it uses it. */
function nodesCache(place: string, isThere: boolean): CodeCache {
  const files: string[] = [];
  if (isThere) enableCompileCache?.(place);
  return {
    compile(file) {
      files.push(file);
      return require(file);
    },
    save() {
      if (isThere) return;
      // Node saves what is compiled when a file loads, which is little the first time. On a second load V8 has it all.
      enableCompileCache?.(place);
      for (const file of files) {
        delete require.cache[file];
        require(file);
      }
      flushCompileCache?.();
    },
  };
}

/** V8 trusts what it is handed. So the file holds the source, against staleness, and the code twice, against damage. */
function checkedCode(stored: Buffer, source: Buffer): Buffer | undefined {
  const size = (stored.length - source.length) / 2;
  const code = stored.subarray(source.length, source.length + size);
  const isSound =
    size > 0 && source.equals(stored.subarray(0, source.length)) && code.equals(stored.subarray(source.length + size));
  return isSound ? code : undefined;
}

/** For Node 20, which has no cache of its own. */
function scriptCache(place: string): CodeCache {
  const { Script } = require('node:vm') as typeof import('node:vm');
  const lacking: { stored: string; source: Buffer; script: InstanceType<typeof Script> }[] = [];
  return {
    compile(filename) {
      const source = readFileSync(filename);
      const stored = join(place, `${basename(dirname(filename))}-${basename(filename)}`);
      const cachedData = existsSync(stored) ? checkedCode(readFileSync(stored), source) : undefined;
      const script = new Script(`(function (module) {${source.toString('latin1')}\n})`, { filename, cachedData });
      if (!cachedData || script.cachedDataRejected) lacking.push({ stored, source, script });
      const own: { exports?: Part } = {};
      script.runInThisContext()(own);
      return own.exports as Part;
    },
    save() {
      for (const { stored, source, script } of lacking) {
        const code = script.createCachedData();
        mkdirSync(place, { recursive: true });
        writeFileSync(`${stored}.${process.pid}`, Buffer.concat([source, code, code]));
        renameSync(`${stored}.${process.pid}`, stored);
      }
    },
  };
}

export const openCodeCache: (place: string, isThere: boolean) => CodeCache = flushCompileCache
  ? nodesCache
  : scriptCache;
