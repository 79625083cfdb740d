// A body that does not come at once: a stream of events, a trickle, or the half before a cut.
import type { Reply } from './exchange.js';

const TRICKLE_MS = 1000;
const TRICKLE_PIECES = 20;
const CHUNK_INTERVAL_MS = 100;
const MAX_STREAM_MS = 800;

export const chunkPause = (chunks: string[]): number => Math.min(CHUNK_INTERVAL_MS, MAX_STREAM_MS / chunks.length);

/** The pieces, and the pause before each. */
export function piecesOf({ body, chunks = [], fault }: Pick<Reply, 'body' | 'chunks' | 'fault'>): {
  pieces: Buffer[];
  pause: number;
} {
  if (fault?.kind === 'truncate') return { pieces: [body.subarray(0, body.length >> 1)], pause: 0 };
  if (!fault) return { pieces: chunks.map((chunk) => Buffer.from(chunk)), pause: chunkPause(chunks) };

  const count = Math.max(1, Math.min(TRICKLE_PIECES, body.length));
  const edge = (index: number): number => Math.floor((index * body.length) / count);
  return {
    pieces: Array.from({ length: count }, (_, index) => body.subarray(edge(index), edge(index + 1))),
    pause: (fault.duration ?? TRICKLE_MS) / count,
  };
}
