import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { build } from 'esbuild';

const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
const common = { bundle: true, platform: 'node', target: 'node20.19', logLevel: 'warning' };

rmSync('dist', { recursive: true, force: true });

// One CommonJS file starts fastest. The packages that few runs need stay outside it and load on demand.
await build({
  ...common,
  entryPoints: ['src/cli.ts'],
  outfile: 'dist/cli.cjs',
  format: 'cjs',
  minifyWhitespace: true,
  minifySyntax: true,
  external: ['ora', 'pkijs', '@peculiar/x509', 'reflect-metadata'],
  define: { TLSKIT_VERSION: JSON.stringify(version), 'import.meta.url': '__filename' },
});

await build({
  ...common,
  entryPoints: ['src/core/index.ts'],
  outdir: 'dist/library',
  format: 'esm',
  packages: 'external',
});

execFileSync(process.execPath, ['node_modules/typescript/bin/tsc'], { stdio: 'inherit' });
