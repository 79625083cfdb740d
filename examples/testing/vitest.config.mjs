export default { test: { include: ['*.vitest.test.ts'], globalSetup: './chat/serve.mjs', testTimeout: 20_000 } };
