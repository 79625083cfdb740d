// What Node gives the mock's core: files, callbacks, the OAuth server and its interceptors.
import { existsSync } from 'node:fs';
import { createClient } from '../http/client.js';
import { createGuard } from '../server/guard.js';
import { importDefault, readDataFile } from '../spec/data-file.js';
import { readJsonSource } from '../spec/json-source.js';
import { messageOf } from '../support/errors.js';
import { readNamedFile, writeAtomically } from '../support/files.js';
import { sendCallback, sourceOf } from './callbacks.js';
import { createSaver } from './fake/saver.js';
import { splitChanges } from './fake/state-changes.js';
import type { Disk, Host } from './host.js';
import type { Mount } from './mounts.js';
import { openTaps } from './node-taps.js';
import { oauthStepFor } from './oauth/serve.js';
import type { MockEvent, MockOptions } from './options.js';

const CALLBACK_TIMEOUT_MS = 10_000;

const DISK: Disk = {
  exists: existsSync,
  readState(path, option) {
    // Lines of changes are Troth's own, and so UTF-8, even if a kill has cut the last in the middle of a character.
    const { whole, lines = [] } = splitChanges(readNamedFile(path, option).toString()) ?? {};
    return { source: whole === undefined ? readDataFile(path, option) : readJsonSource(whole, path, path), lines };
  },
  importDefault,
  write: writeAtomically,
  createSaver,
};

export function nodeHost(
  mounts: Mount[],
  options: MockOptions,
  emit: (event: MockEvent) => void,
): Host & { close(): void } {
  const client = createClient({ timeout: CALLBACK_TIMEOUT_MS });
  return {
    guard: createGuard(options),
    disk: DISK,
    openTaps,
    oauthStepFor: (request) => oauthStepFor(mounts, options, request),
    sendCallbacks(api, request, { reading, reply }) {
      const source = sourceOf(api, reading, request, reply);
      for (const callback of reading.operation?.callbacks ?? []) {
        sendCallback(api, callback, source, client, options.callbackHost ?? [])
          .catch((error: unknown) => ({
            method: callback.method,
            url: callback.path,
            findings: [],
            note: messageOf(error),
          }))
          .then((served) => emit({ type: 'callback', ...served }));
      }
    },
    close: client.close,
  };
}
