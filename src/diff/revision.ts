import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { loadApi, type SpecOptions } from '../spec/load.js';
import type { Api } from '../spec/model.js';
import { codeOf, TrothError } from '../support/errors.js';
import { own } from '../support/values.js';

export interface LoadedSpec {
  api: Api;
  revision?: string;
}

const MAX_FILE_BYTES = 512 * 1024 * 1024;

function git(words: string[], named: string): Buffer {
  try {
    return execFileSync('git', words, { maxBuffer: MAX_FILE_BYTES, stdio: ['ignore', 'pipe', 'pipe'] });
  } catch (error) {
    const cause =
      codeOf(error) === 'ENOENT'
        ? 'git is not installed'
        : String(own(error, 'stderr'))
            .trim()
            .split('\n')[0]
            ?.replace(/^fatal: |\.$/g, '');
    throw new TrothError(
      'spec-unreadable',
      `${named}: ${cause}. Check the path, and that the revision has been fetched.`,
    );
  }
}

/** A path or a URL, or `revision:path`. The files that such a spec refers to are read at the same revision. */
export async function loadSide(word: string, options: SpecOptions): Promise<LoadedSpec> {
  const [, revision, path = ''] =
    (!existsSync(word) && /^(?![a-z]+:\/\/|[a-z]:[\\/])([^:\s-][^:]*):(.+)$/is.exec(word)) || [];
  if (revision === undefined) return { api: await loadApi(word, options) };
  const top = git(['rev-parse', '--show-toplevel'], word).toString().trim();
  const readFile = (url: URL): Buffer =>
    git(['cat-file', 'blob', `${revision}:${relative(top, fileURLToPath(url)).replaceAll('\\', '/')}`], word);
  // Git starts a path at the repository's root, and someone in a subfolder may well mean that folder.
  const isFromTop = !/^\.\.?\//.test(path) && git(['ls-tree', '--full-tree', revision, '--', path], word).length > 0;
  return { api: await loadApi(resolve(isFromTop ? top : '.', path), { ...options, readFile }), revision };
}
