import { type Checked, check, decoded } from '../check/check.js';
import { maskUrl } from '../check/masked.js';
import { checkObservedRequest, type RequestReading } from '../check/request.js';
import { scrubberFor, scrubUrl } from '../check/shown.js';
import { asDrift, driftOf, type Entry, type Ledger, record } from '../drift/ledger.js';
import { findUndocumented } from '../drift/undocumented.js';
import type { Exchange, HttpRequest } from '../http/message.js';
import type { Journal } from '../server/journal.js';
import { messageOf } from '../support/errors.js';
import type { ProxyEvent, ProxyOptions } from './options.js';

/** Checks and records traffic. Nothing in it throws, so a fault in checking never breaks the traffic. */
export interface Monitor {
  /** The largest body that is checked. */
  limit: number;
  read(request: HttpRequest): RequestReading | undefined;
  check(exchange: Exchange): Checked | undefined;
  /** An exchange with the upstream. */
  record(checked: Checked): void;
  /** An exchange that Troth answered itself. A refusal still shows the client's drift. */
  recordOwn(exchange: Exchange, note: string, refused?: RequestReading): void;
}

export interface Sinks {
  ledger: Ledger;
  journal: Journal;
  capture?(checked: Checked): void;
  emit?(event: ProxyEvent): void;
}

const MAX_BODY_BYTES = 8 * 1024 * 1024;

export function createMonitor({ ledger, journal, capture, emit }: Sinks, options: ProxyOptions): Monitor {
  const { maxBody: limit = MAX_BODY_BYTES, validateRequest = true, onDrift } = options;
  const isOn = options.check !== false;
  const safely = <T>(action: () => T): T | undefined => {
    try {
      return isOn ? action() : undefined;
    } catch (error) {
      ledger.unchecked++;
      emit?.({ type: 'trouble', message: `An exchange could not be checked: ${messageOf(error)}` });
      return undefined;
    }
  };
  const read = (request: HttpRequest): RequestReading => {
    const reading = checkObservedRequest(ledger.api, request);
    return validateRequest
      ? reading
      : { ...reading, findings: reading.findings.filter((found) => found.in === 'security' || found.in === 'route') };
  };
  const announce = (fresh: Entry[]): void => {
    for (const entry of fresh) onDrift?.(driftOf(ledger, entry));
  };
  const show = (checked: Checked, note?: string): void => {
    const {
      api,
      request,
      response,
      reading: { operation },
    } = checked;
    journal.add(checked, '', note);
    emit?.({
      type: 'request',
      method: request.method,
      // It is worked out only for a log that shows it.
      get url() {
        return scrubUrl(maskUrl(api, operation, request.url), operation, scrubberFor(api, operation, request));
      },
      status: response.status,
      operation,
      findings: [],
      note,
    });
  };
  return {
    limit,
    read: (request) => safely(() => read(decoded(request, limit))),
    check: ({ request, response, time, duration }) =>
      safely(() => {
        const plain = decoded(request, limit);
        return check(ledger.api, { request: plain, response: decoded(response, limit), time, duration }, read(plain));
      }),
    record(earlier) {
      safely(() => {
        // The spec may have been reloaded since.
        const checked = earlier.api === ledger.api ? earlier : check(ledger.api, earlier, read(earlier.request));
        const more = findUndocumented(checked, validateRequest);
        const isClean = more.length + checked.findings.length === 0;
        const whole = isClean ? checked : { ...checked, findings: [...checked.findings.map(asDrift), ...more] };
        // No output, and no listener, may keep an exchange from being counted.
        const fresh = record(ledger, whole);
        capture?.(whole);
        show(whole);
        announce(fresh);
      });
    },
    recordOwn(exchange, note, refused) {
      safely(() => {
        const reading = refused ?? read(exchange.request);
        const checked = { ...exchange, api: ledger.api, reading, findings: reading.findings };
        show(checked, note);
        if (refused) announce(record(ledger, checked));
      });
    },
  };
}
