import { setTimeout as sleep } from 'node:timers/promises';
import type { Client, Outcome } from '../http/client.js';
import { type HttpResponse, headerOf } from '../http/message.js';

export const MAX_PAUSE_MS = 60_000;
const MAX_RETRIES = 2;

/** How long a 429 or a 503 asks the client to wait, in milliseconds. */
export function pauseAskedBy({ status, headers }: HttpResponse): number | undefined {
  const asked = status === 429 || status === 503 ? headerOf(headers, 'retry-after')?.trim() : undefined;
  if (!asked) return undefined;
  const pause = /^\d+(\.\d+)?$/.test(asked) ? Number(asked) * 1000 : Date.parse(asked) - Date.now();
  return Number.isNaN(pause) ? undefined : Math.max(0, pause);
}

/** Sends at most `rate` requests a second. A patient client also waits out `Retry-After`, and then tries again. */
export function paced(client: Client, rate: number, isPatient: boolean): Client {
  let nextTurn = 0;
  return {
    async send(origin, request) {
      for (let retries = 0; ; retries++) {
        // Chains that run at once share the turns, and a pause may begin while one of them waits.
        while (performance.now() < nextTurn) await sleep(nextTurn - performance.now());
        nextTurn = performance.now() + 1000 / rate;
        const outcome: Outcome = await client.send(origin, request);
        const pause = isPatient && 'response' in outcome ? pauseAskedBy(outcome.response) : undefined;
        if (pause === undefined || pause > MAX_PAUSE_MS) return outcome;
        nextTurn = Math.max(nextTurn, performance.now() + pause);
        if (retries === MAX_RETRIES) return outcome;
      }
    },
    close: client.close,
  };
}
