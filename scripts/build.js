import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { build } from 'rolldown';

const { version, dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const target = 'node20.19';
const isPackage = (id) => Object.keys(dependencies).some((name) => id === name || id.startsWith(`${name}/`));

/** Each gets a bundle that holds nothing of the others. */
const COMMANDS = readdirSync('src/commands')
  .filter((file) =>
    /^export const command\b/m.test(file.endsWith('.ts') ? readFileSync(`src/commands/${file}`, 'utf8') : ''),
  )
  .map((file) => file.replace('.ts', ''));

/** Modules whose code is given here, by the end of the name that they are imported by. */
const standIns = (codes) => ({
  name: 'stand-ins',
  resolveId(id) {
    const name = Object.keys(codes).find((end) => id.endsWith(end));
    return name && `\0${name}`;
  },
  load: (id) => codes[id.slice(1)],
});

const importOf = (path) => `import ${JSON.stringify(resolve(path))};`;

/** Node's modules that every run would load for nothing. */
const LEAN_IMPORTS = {
  // commander loads it, and with it Node's networking, for a feature that tlskit does not use.
  'node:child_process': 'export {};',
  // A CommonJS bundle has its require already.
  'node:module': 'export const createRequire = () => require;',
};

/** What makes a bundle one command's. The command is imported outright, so that it is in the bundle's main part. */
const onlyCommand = (name) => ({
  ENTRY: importOf(`src/commands/${name}.ts`) + importOf('src/cli.ts'),
  // An openssl line may come to any command, so it starts over in the bundle that has them all.
  // The promise stays open, since it is for the second bundle to end the process.
  'openssl/run.js': "export const runForeign = () => new Promise(() => require('../all/main.cjs'));",
});

const asParts = {
  name: 'as-parts',
  generateBundle(_, parts) {
    for (const part of Object.values(parts)) {
      // One character that is not ASCII would double the memory that the source takes.
      const code = part.code.replace(/[^\0-~]/g, (mark) => `\\u${mark.charCodeAt(0).toString(16).padStart(4, '0')}`);
      // Loading a part must not run it: the start-up code loads it twice to fill the cache.
      part.code = `module.exports = (exports, require) => {${code}\n};`;
    }
  },
};

/**
 * CommonJS starts faster than ESM, and a start takes longer the more code it loads. So what is behind an import() is a
 * part of its own, and every package but commander stays outside. Gives the bundle's name and a digest of its code.
 */
async function buildCli(name) {
  const isOtherCommand = (id, importer) =>
    name !== 'all' && /commands.index\.ts$/.test(importer) && /^\.\/\w+\.js$/.test(id) && id !== `./${name}.js`;
  const { output } = await build({
    input: { main: name === 'all' ? 'src/cli.ts' : 'ENTRY' },
    platform: 'node',
    external: (id, importer) =>
      (isPackage(id) && id !== 'commander') || id === '../all/main.cjs' || isOtherCommand(id, importer),
    makeAbsoluteExternalsRelative: false,
    preserveEntrySignatures: 'allow-extension',
    // Otherwise V8 compiles every module's first code at once, needed or not.
    optimization: { pifeForModuleWrappers: false },
    checks: { ineffectiveDynamicImport: false },
    transform: { target, define: { TLSKIT_VERSION: JSON.stringify(version), 'import.meta.url': '""' } },
    plugins: [standIns({ ...LEAN_IMPORTS, ...(name !== 'all' && onlyCommand(name)) }), asParts],
    output: {
      dir: `dist/cli/${name}`,
      entryFileNames: '[name].cjs',
      chunkFileNames: '[name].cjs',
      format: 'cjs',
      // The bundle of all commands would come in so many parts that one file is quicker.
      codeSplitting: name !== 'all',
      strict: true,
      minify: true,
      comments: false,
      // import() would start Node's ESM loader, which takes longer than many a whole run.
      dynamicImportInCjs: false,
    },
  });
  const code = output.map((part) => part.code).join('');
  return [name, createHash('sha256').update(code).digest('hex').slice(0, 12)];
}

rmSync('dist', { recursive: true, force: true });
const digests = Object.fromEntries(await Promise.all(['all', ...COMMANDS].map(buildCli)));
await build({
  input: 'src/start/start.ts',
  platform: 'node',
  transform: { target, define: { TLSKIT_BUNDLES: JSON.stringify(digests) } },
  output: { file: 'dist/cli/_start.cjs', format: 'cjs', strict: true, minify: true },
});
await build({
  input: 'src/core/index.ts',
  platform: 'node',
  external: isPackage,
  preserveEntrySignatures: 'strict',
  checks: { ineffectiveDynamicImport: false },
  transform: { target },
  output: { dir: 'dist/library', format: 'esm', chunkFileNames: '[name].js' },
});
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' });

// One library serves both kinds of module, since Node can require ESM. Its types are CommonJS, which both kinds can import.
writeFileSync('dist/types/package.json', '{ "type": "commonjs" }\n');
writeFileSync('dist/library/index.cjs', "module.exports = require('./index.js');\n");
for (const name of ['index.d.ts', 'index.d.cts'])
  writeFileSync(`dist/library/${name}`, "export * from '../types/core/index.js';\n");
