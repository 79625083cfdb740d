// What the mock's core is given by the place where it runs. Node has all of it, and a browser little.
import type { HttpRequest } from '../http/message.js';
import type { Reply } from '../server/exchange.js';
import type { Guard } from '../server/guard.js';
import type { Api } from '../spec/model.js';
import type { Source } from '../spec/place.js';
import { TrothError } from '../support/errors.js';
import type { Answer } from './answer.js';
import type { Saver } from './fake/saver.js';
import type { FakeState } from './fake/state.js';
import type { Taps } from './web/intercept.js';
import type { Channel } from './web/respond.js';

export interface Disk {
  exists(path: string): boolean;
  /** A file of records or of a saved state, with the lines of changes that a large one may end in. */
  readState(path: string, option: string): { source: Source; lines: string[] };
  importDefault(path: string, option: string): Promise<unknown>;
  write(path: string, text: string): void;
  createSaver(path: string, stateNow: () => FakeState, onFailure: (message: string) => void): Saver;
}

export interface Host {
  guard: Guard;
  disk?: Disk;
  openTaps(): Taps;
  /** For the replies that a page gets from `intercept`. */
  finishInPage?: Channel['finish'];
  /** How to answer, or nothing if the request is not for the OAuth server. */
  oauthStepFor?(request: HttpRequest): (() => Reply | Promise<Reply>) | undefined;
  sendCallbacks?(api: Api, request: HttpRequest, answered: Answer): void;
}

export function diskOf({ disk }: Host, path: string): Disk {
  if (disk) return disk;
  throw new TrothError('usage', `"${path}" names a file, and a browser has none. Give its content as an object.`);
}
