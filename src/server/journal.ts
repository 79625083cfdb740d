import type { Checked } from '../check/check.js';
import type { RequestReading } from '../check/request.js';
import { type HttpRequest, type HttpResponse, NO_BODY } from '../http/message.js';
import type { Operation } from '../spec/model.js';
import { memoByObject } from '../support/memo.js';

export interface JournalEntry {
  id: number;
  checked: Checked;
  /** What stands before the spec's paths. */
  prefix: string;
  /** Why the answer is Troth's own. */
  note?: string;
  bytes: number;
}

/** The latest exchanges, as they were. They are masked when they are read, which most never are. */
export interface Journal {
  add(checked: Checked, prefix: string, note?: string): void;
  entries(): JournalEntry[];
}

const MAX_ENTRIES = 500;
const MAX_BYTES = 8 * 1024 * 1024;
const MAX_BODY_BYTES = 512 * 1024;
const MAX_FINDINGS = 100;

function withoutLargeBody<T extends HttpRequest | HttpResponse>(message: T): T {
  return message.body.length > MAX_BODY_BYTES
    ? { ...message, body: NO_BODY, omitted: 'the body is too large to keep' }
    : message;
}

const NO_READING: RequestReading = { query: [], parameters: new Map(), findings: [] };
const bareReading = memoByObject((operation: Operation): RequestReading => ({ ...NO_READING, operation }));

/** Parsed bodies are let go at once, because what outlives a few requests is costly to collect. */
function slimmed({ api, request, response, findings, reading: { operation }, time, duration }: Checked): Checked {
  return {
    api,
    time,
    duration,
    request: withoutLargeBody(request),
    response: withoutLargeBody(response),
    reading: operation ? bareReading(operation) : NO_READING,
    findings:
      findings.length === 0
        ? findings
        : findings.slice(0, MAX_FINDINGS).map((finding) => ({ ...finding, actual: undefined })),
  };
}

export function createJournal(): Journal {
  const ring: (JournalEntry | undefined)[] = Array(MAX_ENTRIES);
  let [oldest, next, total] = [1, 1, 0];
  return {
    add(whole, prefix, note) {
      const checked = slimmed(whole);
      const bytes = checked.request.url.length + checked.request.body.length + checked.response.body.length;
      for (total += bytes; next - oldest >= MAX_ENTRIES || total > MAX_BYTES; oldest++) {
        total -= ring[oldest % MAX_ENTRIES]?.bytes ?? 0;
        ring[oldest % MAX_ENTRIES] = undefined;
      }
      ring[next % MAX_ENTRIES] = { id: next++, checked, prefix, note, bytes };
    },
    entries: () => ring.filter((entry) => entry !== undefined).sort((a, b) => a.id - b.id),
  };
}
