import { troth } from 'troth/vite';
import { defineConfig } from 'vitest/config';

export default defineConfig(({ mode }) => ({
  plugins: [troth('openapi.yaml', { records: 8, inBuild: mode === 'preview' })],
  test: { environment: 'jsdom', include: ['src/*.test.tsx'] },
}));
