import type { IncomingMessage } from 'node:http';
import { NO_BODY } from '../http/message.js';

/** A copy of a body as it passes, for as long as it stays within a limit. */
export interface Tap {
  chunks: Buffer[];
  /** Whether more came than is kept. */
  isOver: boolean;
  isEnded: boolean;
}

/** `onOver` is called once, while `chunks` still holds all that has come. */
export function tap(message: IncomingMessage, limit: number, onOver?: () => void): Tap {
  const copy: Tap = { chunks: [], isOver: false, isEnded: false };
  const room = Number(message.headers['content-length']) > limit ? 0 : limit;
  let size = 0;
  message.on('data', (chunk: Buffer) => {
    if (copy.isOver) return;
    copy.chunks.push(chunk);
    size += chunk.length;
    if (size <= room) return;
    copy.isOver = true;
    onOver?.();
    copy.chunks = [];
  });
  message.on('end', () => {
    copy.isEnded = true;
  });
  return copy;
}

/** What of a body can be checked. */
export function contentOf({ chunks, isOver, isEnded }: Tap): { body: Buffer; omitted?: string } {
  if (isOver || !isEnded)
    return { body: NO_BODY, omitted: isOver ? 'the body is larger than --max-body' : 'the body had not ended' };
  return { body: chunks.length === 1 ? (chunks[0] as Buffer) : Buffer.concat(chunks) };
}
