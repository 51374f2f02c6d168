// npm run bench [-- captures|startup|certificates|scaling ...]
import { mkdtempSync, rmSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { join } from 'node:path';
import { benchCaptures } from './captures.js';
import { benchCertificates } from './certificates.js';
import { benchScaling } from './scaling.js';
import { benchStartup } from './startup.js';

const BENCHMARKS = {
  startup: benchStartup,
  certificates: benchCertificates,
  captures: benchCaptures,
  scaling: benchScaling,
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(BENCHMARKS);
const unknown = names.find((name) => !(name in BENCHMARKS));
if (unknown) throw new Error(`unknown benchmark "${unknown}"; use one of ${Object.keys(BENCHMARKS).join(', ')}`);

console.log(`Node ${process.version} on ${cpus().length} cores of ${cpus()[0].model}`);
const folder = mkdtempSync(join(tmpdir(), 'tlskit-bench-'));
try {
  for (const name of names) await BENCHMARKS[name](folder);
} finally {
  rmSync(folder, { recursive: true });
}
