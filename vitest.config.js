import { defineConfig } from 'vitest/config';

// The timeouts only catch hangs. Speed is the benchmark's business.
export default defineConfig({
  test: { reporters: ['dot'], include: ['test/**/*.test.js'], testTimeout: 300_000, hookTimeout: 300_000 },
});
