import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: { include: [process.env.BROWSER_TESTS ? 'test/browser/*.test.ts' : 'test/*.test.ts'], testTimeout: 60_000 },
});
