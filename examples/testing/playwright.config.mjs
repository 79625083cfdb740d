import { existsSync } from 'node:fs';

export default {
  testMatch: '*.playwright.test.mjs',
  globalSetup: ['./page/serve.mjs', './chat/serve.mjs'],
  fullyParallel: true,
  workers: 3,
  reporter: 'list',
  use: {
    launchOptions: {
      executablePath: process.env.CHROMIUM ?? ['/usr/bin/chromium'].find(existsSync),
      // No name resolves, so the browser's own services reach nothing.
      args: ['--no-proxy-server', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
    },
  },
};
