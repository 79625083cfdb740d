import { check } from '../check/check.js';
import type { Finding } from '../check/finding.js';
import { kindOf } from '../http/media-type.js';
import { headerOf, splitUrl } from '../http/message.js';
import { findRoutes } from '../http/router.js';
import { stringifyJson } from '../support/json.js';
import { forEachEntry } from './har-entries.js';
import { type Captured, readEntry } from './har-read.js';
import { type Ledger, record } from './ledger.js';
import { findUndocumented } from './undocumented.js';

/** These say that a field is there, which masking its value does not change. */
const ABOUT_PRESENCE = /^(writeOnly|readOnly|additionalProperties|unevaluatedProperties|undocumented-field)$/;

/** Three asterisks as the whole text, or as a value inside it. A provider's own, as in `**** 4242`, are data. */
const WITH_MASK = /(^|[=:"'>/]|: |--)\*{3}(?!\*)/;

function isOfMasked({ actual, code }: Finding): boolean {
  if (typeof actual === 'string') return WITH_MASK.test(actual) && !ABOUT_PRESENCE.test(code);
  // Items that differed only in a secret are now the same.
  return code === 'uniqueItems' && stringifyJson(actual).includes('"***"');
}

/** Whether a finding may only show what a browser does not save: credentials, files, and the headers of a cached answer. */
function isLeftOutByBrowsers(exchange: Captured, { code, side, in: place, name = '' }: Finding): boolean {
  if (code === 'security' || place === 'cookie') return exchange.response.status !== 401;
  if (place === 'header' && code === 'required')
    return /^(set-cookie|cookie|authorization)$/i.test(name) || (side === 'response' && exchange.isRevalidated);
  const isUpload = kindOf(headerOf(exchange.request.headers, 'content-type') ?? '') === 'multipart';
  return side === 'request' && place === 'body' && code === 'malformed' && (isUpload || exchange.wasCompressed);
}

function recordOne(ledger: Ledger, exchange: Captured, isOwn: boolean): void {
  const isHidden = (finding: Finding): boolean =>
    isOwn ? isOfMasked(finding) : isLeftOutByBrowsers(exchange, finding);
  const checked = check(ledger.api, exchange);
  const findings = [...checked.findings, ...findUndocumented(checked, true)];
  record(ledger, { ...checked, findings: findings.filter((finding) => !isHidden(finding)) });
}

/** Records a capture's exchanges, after the first `skipped`. Says how many of its entries were not the API's, and whether its last one was cut off. */
export function recordCapture(
  ledger: Ledger,
  path: string,
  skipped = 0,
): { count: number; others: number; isCut: boolean } {
  const origins = new Set<string>();
  /** By position: the origins of calls that came before any documented request to them. */
  const early = new Map<number, string>();
  let count = 0;
  let recorded = 0;

  const isWhole = forEachEntry(path, (entry, isOwn) => {
    if (++count <= skipped) return;
    for (const exchange of readEntry(entry)) {
      const { request, origin, isCall } = exchange;
      const isDocumented = isOwn || 'routes' in findRoutes(ledger.api, request.method, splitUrl(request.url).path);
      if (isDocumented) origins.add(origin);
      if (isDocumented || (isCall && origins.has(origin))) {
        recordOne(ledger, exchange, isOwn);
        recorded++;
      } else if (isCall) early.set(count, origin);
    }
  });

  let position = 0;
  const recordEarly = (entry: unknown): void => {
    const isLate = origins.has(early.get(++position) ?? '');
    for (const exchange of isLate ? readEntry(entry) : []) recordOne(ledger, exchange, false);
    recorded += Number(isLate);
  };
  if ([...early.values()].some((origin) => origins.has(origin))) forEachEntry(path, recordEarly);
  return { count, others: count - recorded, isCut: !isWhole };
}
