import type { ServerResponse } from 'node:http';
import { setTimeout as sleep } from 'node:timers/promises';

/** The requests that have not been answered in full. */
export interface InFlight {
  add(outgoing: ServerResponse): ServerResponse;
  /** Waits for them, for `limit` milliseconds at most. */
  settled(limit: number): Promise<void>;
}

const POLL_MS = 10;
/** An answer that has begun may be a stream with no end. */
const STREAM_MS = 3000;

export function watchInFlight(): InFlight {
  const open = new Set<ServerResponse>();
  function forget(this: ServerResponse): void {
    open.delete(this);
  }

  return {
    add(outgoing) {
      open.add(outgoing);
      return outgoing.on('close', forget);
    },
    async settled(limit) {
      const started = performance.now();
      let lastUnanswered = started;
      for (
        let now = started;
        open.size > 0 && now - started < limit && now - lastUnanswered < STREAM_MS;
        now = performance.now()
      ) {
        if ([...open].some(({ headersSent }) => !headersSent)) lastUnanswered = now;
        await sleep(POLL_MS);
      }
    },
  };
}
