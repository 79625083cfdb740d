import type { Checked } from '../check/check.js';
import type { RequestReading } from '../check/request.js';
import { type HttpRequest, type HttpResponse, NO_BODY } from '../http/message.js';
import type { Operation } from '../spec/model.js';
import { memoByObject } from '../support/memo.js';
import type { Fault } from '../support/test-api.js';

export interface JournalEntry {
  id: number;
  checked: Checked;
  /** What stands before the spec's paths. */
  prefix: string;
  /** Why the answer is Troth's own. */
  note?: string;
  /** The overrides that shaped the answer, and the fault that they made. */
  staged?: { overrides: number[]; hasAnswered: boolean; fault?: Fault };
  bytes: number;
}

/** The latest exchanges, as they were. They are masked when they are read, which most never are. */
export interface Journal {
  add(checked: Checked, prefix: string, note?: string, staged?: JournalEntry['staged']): JournalEntry;
  entries(): JournalEntry[];
  /** How many it has ever had. */
  count(): number;
}

export const JOURNAL_SIZE = 500;
/** The room that a journal has, and how much of all of it one body may take. */
const BYTES_PER_ENTRY = 16 * 1024;
const MIN_BYTES = 8 * 1024 * 1024;
const BODY_SHARE = 1 / 16;
const MAX_FINDINGS = 100;

function withoutLargeBody<T extends HttpRequest | HttpResponse>(message: T, limit: number): T {
  return message.body.length > limit
    ? { ...message, body: NO_BODY, omitted: 'the body is too large to keep' }
    : message;
}

const NO_READING: RequestReading = { query: [], parameters: new Map(), findings: [] };
const bareReading = memoByObject((operation: Operation): RequestReading => ({ ...NO_READING, operation }));

/** Parsed bodies are let go at once, because what outlives a few requests is costly to collect. */
function slimmed(
  { api, request, response, findings, reading: { operation }, time, duration }: Checked,
  limit: number,
): Checked {
  return {
    api,
    time,
    duration,
    request: withoutLargeBody(request, limit),
    response: withoutLargeBody(response, limit),
    reading: operation ? bareReading(operation) : NO_READING,
    findings:
      findings.length === 0
        ? findings
        : findings.slice(0, MAX_FINDINGS).map((finding) => ({ ...finding, actual: undefined })),
  };
}

export function createJournal(size = JOURNAL_SIZE): Journal {
  const ring: (JournalEntry | undefined)[] = [];
  const room = Math.max(MIN_BYTES, size * BYTES_PER_ENTRY);
  let [oldest, next, total] = [0, 0, 0];
  return {
    add(whole, prefix, note, staged) {
      const checked = slimmed(whole, room * BODY_SHARE);
      const bytes = checked.request.url.length + checked.request.body.length + checked.response.body.length;
      for (total += bytes; next - oldest >= size || total > room; oldest++) {
        total -= ring[oldest % size]?.bytes ?? 0;
        ring[oldest % size] = undefined;
      }
      const entry = { id: next + 1, checked, prefix, note, staged, bytes };
      ring[next++ % size] = entry;
      return entry;
    },
    entries: () => ring.filter((entry) => entry !== undefined).sort((a, b) => a.id - b.id),
    count: () => next,
  };
}
