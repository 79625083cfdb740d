import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/peers/*.test.ts'],
    fileParallelism: false,
    testTimeout: 120_000,
    env: { PACT_DO_NOT_TRACK: 'true' },
    silent: true,
  },
});
