import { check } from '../check/check.js';
import { loadApi } from '../spec/load.js';
import { type Api, responseFor } from '../spec/model.js';
import { deepCopy } from '../spec/overlay.js';
import { textAt } from '../spec/place.js';
import { valueAt } from '../support/pointer.js';
import { deepEqual, type Fields, isRecord, own } from '../support/values.js';
import { createLedger, type Entry, type Ledger, record } from './ledger.js';
import { repair } from './repair.js';
import type { Draft } from './repair-schema.js';
import { findUndocumented } from './undocumented.js';

/** One fix can uncover the next, as when two parts of an allOf name the same type. */
const MAX_ROUNDS = 5;

const pathStep = (key: string | number): string =>
  typeof key === 'number'
    ? `[${key}]`
    : /^[A-Za-z_]\w*$/.test(key)
      ? `.${key}`
      : `['${JSON.stringify(key).slice(1, -1).replaceAll('\\"', '"').replaceAll("'", "\\'")}']`;

/** The overlay actions that turn one node into another. */
function actionsFor(before: Fields, after: Fields, target: string): Fields[] {
  const [removals, inner, update]: [Fields[], Fields[], [string, unknown][]] = [[], [], []];
  for (const key of new Set([...Object.keys(before), ...Object.keys(after)])) {
    const [old, now, at] = [own(before, key), own(after, key), target + pathStep(key)];
    if (deepEqual(old, now)) continue;
    const grows =
      Array.isArray(old) &&
      Array.isArray(now) &&
      old.every((item, index) => deepEqual(item, now[index]) || (isRecord(item) && isRecord(now[index])));
    if (isRecord(old) && isRecord(now)) inner.push(...actionsFor(old, now, at));
    else if (grows) {
      inner.push(
        ...old.flatMap((item, index) => (isRecord(item) ? actionsFor(item, now[index], at + pathStep(index)) : [])),
      );
      inner.push(...now.slice(old.length).map((item) => ({ target: at, update: item })));
    } else {
      if (old !== undefined && (now === undefined || typeof old === 'object' || typeof now === 'object'))
        removals.push({ target: at, remove: true });
      if (now !== undefined) update.push([key, now]);
    }
  }
  return [...removals, ...(update.length > 0 ? [{ target, update: Object.fromEntries(update) }] : []), ...inner];
}

function dialectOf({ at, format }: Api): '2.0' | '3.0' | '3.1' {
  return format === 'Swagger 2' ? '2.0' : /^3(\.0|$)/.test(textAt(at, 'openapi') ?? '3.0') ? '3.0' : '3.1';
}

const draftOf = (api: Api): Draft => ({
  original: api.at.value,
  document: deepCopy(api.at.value) as Fields,
  dialect: dialectOf(api),
});

function recheck(api: Api, entries: Entry[], side: Ledger['side']): Entry[] {
  const ledger = createLedger(api, side);
  for (const exchange of new Set(
    entries.flatMap(({ evidence }) => [...evidence.values()].map(({ exchange }) => exchange)),
  )) {
    const checked = exchange && check(api, exchange);
    if (checked) record(ledger, { ...checked, findings: [...checked.findings, ...findUndocumented(checked, true)] });
  }
  return [...ledger.entries.values()];
}

/** Takes back a body that the spec did not have, where documenting it would make a broken one a new error. */
function undocumentBody(given: Api, { document }: Draft, { operation, drift }: Entry): void {
  const pointer = operation && drift.status ? responseFor(operation, drift.status)?.at.pointer : undefined;
  const node = pointer === undefined ? undefined : valueAt(document, pointer);
  if (pointer === undefined || !isRecord(node)) return;
  for (const key of ['schema', 'content'])
    if (own(valueAt(given.at.value, pointer), key) === undefined) delete node[key];
}

/**
 * An OpenAPI Overlay that makes the spec agree with the traffic. Its description lists what no spec change fixes.
 * `amend` may make further changes, and says which it could not.
 */
export async function suggestOverlay(
  { api: given, entries, side }: Ledger,
  amend?: (draft: Draft) => string[],
): Promise<Fields> {
  const all = [...entries.values()];
  let [api, open] = [given, all];
  for (let round = 0; round < MAX_ROUNDS && open.length > 0; round++) {
    const draft = draftOf(api);
    for (const { drift, evidence } of open)
      for (const each of evidence.values()) repair(api, draft, { drift, evidence: each });
    if (deepEqual(draft.document, draft.original)) break;
    api = await loadApi(draft.document, { standsFor: given.at.source });
    open = recheck(api, all, side);
  }
  const left = open.map(
    ({ drift }) =>
      `- ${[drift.operation, drift.status, drift.in, drift.name, drift.pointer].filter(Boolean).join(' ')}: ${drift.message}`,
  );
  const last = draftOf(api);
  for (const entry of open.filter(({ drift }) => drift.code === 'malformed')) undocumentBody(given, last, entry);
  left.push(...(amend?.(last) ?? []).map((text) => `- ${text}`));
  const description =
    left.length > 0
      ? { description: `These drifts are left, for the client or the provider to fix, or by hand:\n${left.join('\n')}` }
      : {};
  const actions = actionsFor(given.at.value as Fields, last.document, '$');
  // An overlay must have an action.
  return {
    overlay: '1.0.0',
    info: { title: `${given.title}, as seen in traffic`, version: '1', ...description },
    actions: actions.length > 0 ? actions : [{ target: '$', update: {} }],
  };
}
