import type { Checked } from '../check/check.js';
import type { Finding, FindingPlace, Side } from '../check/finding.js';
import { maskUrl } from '../check/masked.js';
import { maskExchange, type ShownMessage, scrubberFor, scrubFinding, secretsIn, showMessage } from '../check/shown.js';
import { splitUrl } from '../http/message.js';
import { type Api, labelOf, type Operation, responseFor } from '../spec/model.js';
import type { SpecLocation } from '../spec/place.js';
import { getOrCreate, memoByObject } from '../support/memo.js';
import { shorten } from '../support/text.js';
import { addEvidence, createEvidence, type Evidence } from './evidence.js';
import { collapse, looksLikeId, templateOf } from './templates.js';

/** One way in which traffic differs from the spec, however often. */
export interface Drift {
  /** `GET /orders/{orderId}`. For an undocumented endpoint, the path with its ids as parameters. */
  operation: string;
  operationId?: string;
  code: string;
  severity: 'error' | 'warning';
  fault: 'client' | 'provider';
  /** Of the responses that it was seen in. */
  status?: number;
  in: FindingPlace;
  name?: string;
  /** List indexes and ids are `*`. */
  pointer: string;
  /** As it was first seen. */
  message: string;
  spec?: SpecLocation;
  /** Exchanges that showed it. */
  count: number;
  /** Of the operation's exchanges, from 0 to 1. */
  share: number;
  firstSeen: string;
  lastSeen: string;
  /** The first exchange, with credentials masked. */
  sample: { request: ShownMessage & { method: string; url: string }; response: ShownMessage & { status: number } };
}

export interface Entry {
  drift: Omit<Drift, 'share' | 'firstSeen' | 'lastSeen'>;
  first: number;
  last: number;
  operation?: Operation;
  /** By the place in the spec, because one drift may break several, as in the branches of a oneOf. */
  evidence: Map<string | undefined, Evidence>;
}

export interface Ledger {
  api: Api;
  /** Set when only this side's findings count. */
  side?: Side;
  /** The codes of the warnings that count as errors. */
  failOn: readonly string[];
  entries: Map<string, Entry>;
  /** For each operation, its exchanges by status. */
  traffic: Map<Operation, Map<number, number>>;
  exchanges: number;
  /** Those that this process has recorded for an operation. */
  matched: number;
  /** How many entries of the proxy's capture are among them. */
  captured?: number;
  /** Exchanges of which a part could not be checked. */
  unchecked: number;
  /** Findings that found no room. */
  dropped: number;
  /** How many entries each operation has; undocumented endpoints count as one. */
  sizes: Map<Operation | undefined, number>;
  siblings: Map<string, Set<string>>;
  /** How many more bytes of exchanges may be kept as evidence. */
  room: number;
}

const MAX_ENTRIES = 2000;
const MAX_PER_OPERATION = 200;
const MAX_EVIDENCE_PER_ENTRY = 8;
const EVIDENCE_BYTES = 32 * 1024 * 1024;
const OTHER_ENDPOINTS = 'further undocumented endpoints';

export function createLedger(api: Api, side?: Side): Ledger {
  return {
    api,
    side,
    failOn: [],
    entries: new Map(),
    traffic: new Map(),
    exchanges: 0,
    matched: 0,
    unchecked: 0,
    dropped: 0,
    sizes: new Map(),
    siblings: new Map(),
    room: EVIDENCE_BYTES,
  };
}

export function keyOf(drift: Pick<Drift, 'operation' | 'status' | 'in' | 'name' | 'pointer' | 'code'>): string {
  return [drift.operation, drift.status, drift.in, drift.name, drift.pointer, drift.code].join('\n');
}

/** What the spec does not mention is legal, so in live traffic it only warns. */
export function asDrift(finding: Finding): Finding {
  if (finding.in === 'route' && finding.code !== 'unchecked')
    return { ...finding, code: 'undocumented-endpoint', severity: 'warning', message: 'not in the spec' };
  return finding.code === 'status' ? { ...finding, code: 'undocumented-status', severity: 'warning' } : finding;
}

const scrubOf = memoByObject(({ api, reading, request, response }: Checked) =>
  scrubberFor(api, reading.operation, request, secretsIn(api, response)),
);

/** One exchange may show hundreds of drifts, and is masked once for all of them. */
const sampleOf = memoByObject((checked: Checked): Drift['sample'] => {
  const { sent, received, scrub } = maskExchange(checked);
  return {
    request: { method: sent.method, url: sent.url, ...showMessage(sent, scrub) },
    response: { status: received.status, ...showMessage(received, scrub) },
  };
});

function identify(
  { siblings }: Ledger,
  checked: Checked,
  finding: Finding,
): Pick<Drift, 'operation' | 'status' | 'name' | 'pointer'> {
  const { api, reading, request, response, responseBody } = checked;
  const { operation } = reading;
  const schema = finding.in !== 'body' ? undefined : (finding.side === 'request' ? reading.body : responseBody)?.schema;
  return {
    operation: operation
      ? labelOf(operation)
      : `${request.method} ${shorten(templateOf(scrubOf(checked)(maskUrl(api, operation, splitUrl(request.url).path)), siblings), 400)}`,
    status: finding.side === 'response' ? response.status : undefined,
    name: finding.code === 'undocumented-parameter' && looksLikeId(finding.name ?? '') ? '*' : finding.name,
    pointer: shorten(collapse(finding.pointer, schema), 300),
  };
}

function keepEvidence(ledger: Ledger, { evidence }: Entry, checked: Checked, finding: Finding): void {
  const { request, response } = checked;
  const key = finding.spec?.pointer;
  if (!evidence.has(key) && evidence.size < MAX_EVIDENCE_PER_ENTRY) {
    const bytes = request.body.length + response.body.length;
    const fits = bytes <= ledger.room / 4;
    if (fits) ledger.room -= bytes;
    evidence.set(key, createEvidence(checked, finding, fits));
  }
  const kept = evidence.get(key);
  // These values may end up in an overlay.
  const isQuoted = typeof finding.actual === 'string' && /^(enum|type)$/.test(finding.code);
  if (kept) addEvidence(kept, checked, isQuoted ? scrubFinding(finding, scrubOf(checked)) : finding);
}

/** Folds an exchange's findings into the drifts, and gives those that are new. */
export function record(ledger: Ledger, checked: Checked): Entry[] {
  const { response, time } = checked;
  const { operation } = checked.reading;
  const findings = ledger.side ? checked.findings.filter(({ side }) => side === ledger.side) : checked.findings;
  const fresh: Entry[] = [];
  ledger.exchanges++;
  if (operation) {
    ledger.matched++;
    const statuses = getOrCreate(ledger.traffic, operation, () => new Map<number, number>());
    statuses.set(response.status, (statuses.get(response.status) ?? 0) + 1);
  }
  if (findings.length === 0) return fresh;
  if (findings.some(({ code }) => code === 'unchecked')) ledger.unchecked++;
  const counted = new Set<Entry>();
  for (const finding of findings.filter(({ code }) => code !== 'unchecked').map(asDrift)) {
    const { code, side, in: place, spec } = finding;
    const severity = ledger.failOn.includes(code) ? 'error' : finding.severity;
    const size = ledger.sizes.get(operation) ?? 0;
    const isFull = size >= MAX_PER_OPERATION || ledger.entries.size >= MAX_ENTRIES;
    const identity = identify(ledger, checked, finding);
    const key = (): string => keyOf({ ...identity, in: place, code });
    if (isFull && !operation && !ledger.entries.has(key())) identity.operation = OTHER_ENDPOINTS;
    let entry = ledger.entries.get(key());
    // Warnings give way first, so that a flood of them cannot hide an error.
    if (!entry && operation && isFull && (severity === 'warning' || size >= 2 * MAX_PER_OPERATION)) ledger.dropped++;
    else if (!entry) {
      const fault = side === 'response' || (!operation && response.status < 400) ? 'provider' : 'client';
      const message = scrubOf(checked)(finding.message);
      const drift = {
        ...identity,
        operationId: operation?.id,
        code,
        severity,
        fault,
        in: place,
        message,
        spec,
        count: 0,
        sample: sampleOf(checked),
      } as const;
      entry = { drift, first: time, last: time, operation, evidence: new Map() };
      ledger.entries.set(key(), entry);
      ledger.sizes.set(operation, size + 1);
      fresh.push(entry);
    }
    if (!entry) continue;
    if (!counted.has(entry)) entry.drift.count++;
    counted.add(entry);
    [entry.first, entry.last] = [Math.min(entry.first, time), Math.max(entry.last, time)];
    if (identity.operation !== OTHER_ENDPOINTS) keepEvidence(ledger, entry, checked, finding);
  }
  return fresh;
}

export function driftOf({ traffic }: Ledger, { drift, first, last, operation }: Entry): Drift {
  const total = [...((operation && traffic.get(operation)?.values()) ?? [drift.count])].reduce(
    (sum, count) => sum + count,
    0,
  );
  const { sample, ...facts } = drift;
  return {
    ...facts,
    share: Math.min(1, drift.count / total),
    firstSeen: new Date(first).toISOString(),
    lastSeen: new Date(last).toISOString(),
    sample,
  };
}

/** How often each documented status of an operation was seen. */
export function statusCounts({ traffic }: Ledger, operation: Operation): { status: string; count: number }[] {
  const seen = [...(traffic.get(operation) ?? [])];
  return operation.responses.map((response) => ({
    status: response.status,
    count: seen.reduce((sum, [status, count]) => sum + (responseFor(operation, status) === response ? count : 0), 0),
  }));
}
