// npm run fuzz [-- RUNS [SEED]]: the fuzz tests, for longer and with a fresh seed.
import { spawnSync } from 'node:child_process';

const [runs = '200000', seed = `${Date.now() % 2 ** 31}`] = process.argv.slice(2);
console.log(`${runs} runs for each parser, with seed ${seed}`);
const { status } = spawnSync(
  process.execPath,
  ['node_modules/vitest/vitest.mjs', 'run', 'test/fuzz', '--testTimeout=0'],
  {
    stdio: 'inherit',
    env: { ...process.env, FUZZ_RUNS: runs, FUZZ_SEED: seed },
  },
);
process.exitCode = status;
