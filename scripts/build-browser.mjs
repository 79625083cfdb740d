// Builds `troth/browser` as one file with no imports, so that a page or a service worker can load it as it is.
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

/** A file `x.browser.ts` stands in for `x.ts`. */
const standIns = {
  name: 'stand-ins',
  setup(bundler) {
    bundler.onResolve({ filter: /^\..*\.js$/ }, ({ path, resolveDir }) => {
      const standIn = join(resolveDir, path.replace(/\.js$/, '.browser.ts'));
      return existsSync(standIn) ? { path: standIn } : undefined;
    });
  },
};

function licencesOf({ inputs }) {
  const folders = Object.keys(inputs).flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []);
  const notices = [...new Set(folders)].sort().map((folder) => {
    const {
      name,
      version,
      license = 'see its README',
    } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const file = readdirSync(folder).find((next) => /^licen[cs]e/i.test(next));
    return `${name} ${version} (${license})\n\n${file ? readFileSync(join(folder, file), 'utf8').trim() : ''}`;
  });
  return `troth/browser includes these packages.\n\n${notices.join('\n\n----\n\n')}\n`;
}

export async function buildForBrowsers(define) {
  const options = {
    entryPoints: ['src/browser.ts'],
    bundle: true,
    minify: true,
    platform: 'browser',
    target: 'es2022',
    inject: ['scripts/browser-globals.mjs'],
    plugins: [standIns],
    define,
    metafile: true,
    banner: { js: '/*! The licences of the packages in this file are in browser.licences.txt. */' },
    logLevel: 'warning',
  };
  const [{ metafile }] = await Promise.all([
    build({ ...options, format: 'esm', outfile: 'dist/browser.mjs' }),
    build({ ...options, format: 'cjs', outfile: 'dist/browser.js' }),
  ]);
  writeFileSync('dist/browser.licences.txt', licencesOf(metafile));
}
