import { existsSync } from 'node:fs';
import { defineConfig } from '@playwright/test';

export default defineConfig({
  testDir: 'e2e',
  fullyParallel: true,
  workers: 2,
  reporter: 'list',
  webServer: { command: 'vite --host 127.0.0.1 --port 5183 --strictPort', port: 5183 },
  use: {
    baseURL: 'http://127.0.0.1:5183',
    launchOptions: {
      executablePath: process.env.CHROMIUM ?? ['/usr/bin/chromium'].find(existsSync),
      // No name resolves, so the browser's own services reach nothing.
      args: ['--no-proxy-server', '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1'],
    },
  },
});
