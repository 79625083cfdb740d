// Reads the bodies of requests within a bound on memory. What does not fit waits in a temporary file, and such bodies
// are handed on one at a time. No upload waits for another, so a slow client holds up nobody.
import { randomUUID } from 'node:crypto';
import { closeSync, openSync, readSync, unlinkSync, writeSync } from 'node:fs';
import type { IncomingMessage, ServerResponse } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import { MAX_BODY_BYTES } from '../http/content-encoding.js';
import { once } from '../support/memo.js';

export interface BodyListeners {
  onBody(body: Buffer): void;
  onTooLarge(): void;
}

/** The start of a body on disk, and the rest in memory. */
interface Held {
  file?: number;
  written: number;
  chunks: Buffer[];
  inMemory: number;
  /** Set once the disk has failed. */
  staysInMemory?: boolean;
}

/** For all bodies together. A body of up to the small size is never put aside. */
const MEMORY_BYTES = 16 * 1024 * 1024;
const SMALL_BYTES = 256 * 1024;
const MAX_TURN_MS = 250;

let bytesInMemory = 0;
const waiting: { size: number; answered: Promise<unknown>; handle(): void }[] = [];

/** The file has no name, so that nothing is left of it after a kill. */
function openNameless(): number {
  const path = join(tmpdir(), `troth-${randomUUID()}`);
  const file = openSync(path, 'wx+', 0o600);
  unlinkSync(path);
  return file;
}

function putAside(held: Held): void {
  try {
    held.file ??= openNameless();
    for (let chunk = held.chunks[0]; chunk; chunk = held.chunks[0]) {
      for (let done = 0; done < chunk.length; )
        done += writeSync(held.file, chunk, done, chunk.length - done, held.written + done);
      held.chunks.shift();
      held.written += chunk.length;
      held.inMemory -= chunk.length;
      bytesInMemory -= chunk.length;
    }
  } catch {
    held.staysInMemory = true;
  }
}

function release(held: Held): void {
  bytesInMemory -= held.inMemory;
  if (held.file !== undefined) closeSync(held.file);
  Object.assign(held, { file: undefined, written: 0, chunks: [], inMemory: 0 });
}

function take(held: Held): Buffer {
  const { file, written, chunks, inMemory } = held;
  const body =
    file === undefined && chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.allocUnsafe(written + inMemory);
  let size = 0;
  while (file !== undefined && size < written) size += readSync(file, body, size, written - size, size);
  for (const chunk of chunks) if (chunk !== body) size += chunk.copy(body, size);
  release(held);
  return body;
}

/** V8 lets gigabytes of garbage pile up before it collects them by itself, and Node has no other way to ask for that. */
const collector = once((): (() => void) => {
  setFlagsFromString('--expose-gc');
  const { gc }: { gc?: () => void } = runInNewContext('globalThis');
  setFlagsFromString('--no-expose-gc');
  return gc ?? (() => undefined);
});

/** The next body has its turn when this one's answer has left, or is plainly in no hurry. */
async function takeTurns(): Promise<void> {
  for (let turn = waiting[0]; turn; turn = waiting[0]) {
    turn.handle();
    await Promise.race([turn.answered, sleep(MAX_TURN_MS, undefined, { ref: false })]);
    waiting.shift();
    if (turn.size > MEMORY_BYTES / 2) collector()();
  }
}

export function readRequestBody(
  incoming: IncomingMessage,
  outgoing: ServerResponse,
  { onBody, onTooLarge }: BodyListeners,
): void {
  const held: Held = { written: 0, chunks: [], inMemory: 0 };
  let size = 0;

  incoming.on('data', (chunk: Buffer) => {
    const wasTooLarge = size > MAX_BODY_BYTES;
    size += chunk.length;
    if (size > MAX_BODY_BYTES) {
      release(held);
      if (!wasTooLarge) onTooLarge();
      return;
    }
    held.chunks.push(chunk);
    held.inMemory += chunk.length;
    bytesInMemory += chunk.length;
    const isCrowded = size > SMALL_BYTES && (bytesInMemory > MEMORY_BYTES || held.file !== undefined);
    if (isCrowded && !held.staysInMemory) putAside(held);
  });
  incoming.on('end', () => {
    if (size > MAX_BODY_BYTES) return;
    const handle = (): void => onBody(take(held));
    if (held.file === undefined) return handle();

    const answered = new Promise((resolve) => outgoing.once('close', resolve));
    if (waiting.push({ size, answered, handle }) === 1) takeTurns();
  });
  incoming.on('close', () => incoming.readableEnded || release(held));
}
