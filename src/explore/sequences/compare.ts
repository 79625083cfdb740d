import type { Finding } from '../../check/finding.js';
import { maskValue } from '../../check/secrets.js';
import { findingAt } from '../../check/value.js';
import { textOf } from '../../http/pairs.js';
import { idIn } from '../../resources/bodies.js';
import type { Role } from '../../resources/graph.js';
import { planOf } from '../../resources/lists/controls.js';
import { recordView, responseView, type View } from '../../resources/views.js';
import { propertiesOf } from '../../schema/layout.js';
import { valuePhrase } from '../../schema/phrases.js';
import { annotation, shapeOf } from '../../schema/shape.js';
import type { Path } from '../../schema/vary/vary.js';
import { isSuccess } from '../../spec/model.js';
import { targetOf } from '../../spec/schema.js';
import { stringifyJson } from '../../support/json.js';
import { plural, shorten } from '../../support/text.js';
import { type Fields, isRecord, own } from '../../support/values.js';
import { readOwn } from '../../verify/request/copy.js';
import { partAt } from '../../verify/request/inputs.js';
import { pointerOf } from '../change.js';
import type { Sent } from '../send.js';
import { lists } from '../verdict.js';
import { type Difference, differences, isBlank, shownPart } from './differences.js';
import type { Expectation, Pair } from './twin.js';

/** One request of a sequence, with the answers of both sides. */
export interface Comparison {
  sent: Sent;
  expected: Expectation;
  role?: Role;
  /** The record that it works on, and all that the sequence has created. */
  pair?: Pair;
  pairs: Pair[];
  /** For each record, what was stated of it before a PUT left that out. */
  withdrawn: Map<Pair, Fields>;
  /** Names of fields on which the two disagreed before anything was sent, because of records that exist. */
  unknown: Set<string>;
}

const CODE = 'model-mismatch';

function mismatch(
  { step, reading }: Sent,
  constraint: string,
  message: string,
  details?: Partial<Finding>,
  at = reading?.documented?.at,
): Finding {
  return findingAt({ side: 'response', in: 'body', at: at ?? step.plan.operation.at }, CODE, message, {
    constraint,
    ...details,
  });
}

const phrase = (value: unknown): string =>
  value === undefined
    ? 'nothing'
    : value && typeof value === 'object'
      ? shorten(stringifyJson(value), 80)
      : valuePhrase(value);

function fromDifference(sent: Sent, { pointer, schema, ...values }: Difference, source: string): Finding {
  const [expected, actual] = [values.expected, values.actual].map((value) =>
    value === undefined
      ? undefined
      : maskValue(schema, value, { name: pointer.split('/').at(-1), source: sent.step.plan.api.at.source }),
  );
  const message = `expected ${phrase(expected)}, as ${source}, got ${phrase(actual)}`;
  return mismatch(
    sent,
    'value',
    message,
    { pointer, expected: valuePhrase(expected), actual },
    schema && targetOf(schema).at,
  );
}

/** A finding, or `undefined` when the statuses agree, or `'parted'` when they differ for a reason that the model cannot know. */
export function compareStatus({ sent, expected, role, pair }: Comparison): Finding | 'parted' | undefined {
  const [status, { operation }] = [sent.response?.status ?? 0, sent.step.plan];
  // What a 202 promises has not happened yet.
  if (status === 202 || status === 429) return 'parted';
  if (status === expected.status || (isSuccess(status) && isSuccess(expected.status))) return undefined;
  const finding = (constraint: string, message: string): Finding =>
    mismatch(sent, constraint, message, { in: 'status', expected: String(expected.status), actual: status });
  if (expected.isStated) return finding('status', `the model answers ${expected.status}, and the provider ${status}`);
  const isMissing = status === 404 || status === 410;
  // A PUT that creates has no record yet, and may be refused for a parent that does not exist.
  const wasCreated = !role || (pair && role.action !== 'create' && role.action !== 'list');
  // A write that names another key may rename the record, or may leave it under the old one.
  if (isMissing && pair?.made.formerKey) return 'parted';
  if (isSuccess(expected.status))
    return isMissing && wasCreated
      ? finding('created', `got ${status} for a record that was created and not deleted`)
      : 'parted';
  if (!isSuccess(status)) return undefined;
  const isGone =
    /^(404|410)$/.test(String(expected.status)) &&
    (role?.action === 'read' || (lists(operation, [404, 410]) && status !== 201));
  return isGone ? finding('deleted', `got ${status} for a record that was deleted`) : 'parted';
}

function recordFindings(
  { sent, withdrawn }: Comparison,
  pair: Pair,
  shown: unknown,
  actual: unknown,
  path: Path,
  view: View,
): Finding[] {
  const where = { pointer: pointerOf({ path }), name: '', schema: view.record };
  if (!isRecord(actual) || !pair.row) return [];
  const stale = Object.entries(withdrawn.get(pair) ?? {}).filter(
    ([name, value]) =>
      !Object.hasOwn(pair.row?.given ?? {}, name) &&
      !isBlank(value) &&
      isBlank(own(shown, name)) &&
      !isBlank(own(actual, name)) &&
      differences({ [name]: value }, actual, where).length === 0 &&
      differences({ [name]: value }, {}, where).length > 0,
  );
  return [
    ...differences(shownPart(pair.row.given, shown), actual, where).map((found) =>
      fromDifference(sent, found, 'it was written'),
    ),
    ...stale.map(([name]) =>
      mismatch(sent, 'replaced', 'still has its old value, although a PUT left it out', {
        pointer: pointerOf({ path: [...path, name] }),
        // Several frameworks do so by design.
        severity: 'warning',
      }),
    ),
  ];
}

/** Whether a page is the whole list. With no size to go by, a round number of items may be a full page. */
function isWhole({ response }: Sent, count: number, size: number | undefined): boolean {
  if (/rel="?next/.test(String(response?.headers.link ?? ''))) return false;
  return size === undefined
    ? count < 5 || (count % 5 !== 0 && count % 4 !== 0)
    : count < size && (count < 20 || count % 5 !== 0);
}

function listFindings(comparison: Comparison, role: Role, view: View, items: unknown[]): Finding[] {
  const { sent, expected, pairs } = comparison;
  const { controls, filters } = planOf(role);
  const query = new Map(
    [...readOwn(sent.step).parameters]
      .filter(([parameter]) => parameter.in === 'query')
      .map(([{ name }, value]) => [name, value]),
  );
  const inEffect = (key: (typeof filters)[number] | undefined): unknown =>
    key &&
    ((key.member === undefined ? query.get(key.name) : own(query.get(key.name), key.member)) ??
      annotation(shapeOf(key.schema), 'default'));
  const unwrapped = (item: unknown): unknown => (view.wrapper === undefined ? item : own(item, view.wrapper));
  const [records, shown] = [items.map(unwrapped), [partAt(expected.body, view.path)].flat().map(unwrapped)];
  const at = (index: number): Path => [...view.path, index, ...(view.wrapper === undefined ? [] : [view.wrapper])];
  const size = Math.max(0, Number(inEffect(controls.size))) || undefined;
  const findings: Finding[] = [];
  const pointer = pointerOf(view);
  if (size && controls.size && query.has(controls.size.name) && items.length > size)
    findings.push(
      mismatch(sent, 'page-size', `has ${plural(items.length, 'item')}, although ${controls.size.name} is ${size}`, {
        pointer,
      }),
    );
  const active = filters.filter((key) => inEffect(key) !== undefined);
  const exact = active.filter((key) => {
    const { record } = recordView(role.resource);
    const field = record && propertiesOf(record).get(key.name);
    return (
      field && key.member === undefined && query.has(key.name) && shapeOf(field).enum?.includes(query.get(key.name))
    );
  });
  // A list that may not be empty has no right answer to a filter that nothing meets.
  for (const { name } of view.list && shapeOf(view.list).minItems > 0 ? [] : exact) {
    const index = records.findIndex(
      (record) => own(record, name) !== undefined && own(record, name) !== query.get(name),
    );
    if (index >= 0)
      findings.push(
        mismatch(
          sent,
          'filter',
          `is ${valuePhrase(own(records[index], name))}, although the query asks for ${valuePhrase(query.get(name))}`,
          { pointer: pointerOf({ path: [...at(index), name] }) },
        ),
      );
  }
  const isPaged = [
    controls.number,
    controls.offset,
    controls.cursor,
    controls.before,
    size ? undefined : controls.size,
  ].some((key) => key && query.has(key.name));
  const [first] = pairs;
  const ids = records.map((record) => first && idIn(record, first.made.resource));
  // An item may have an id of another kind than the one in paths.
  const isOfOtherKind = (record: unknown, index: number): boolean =>
    textOf(first && idIn(record, first.made.resource)) !== expected.rows?.[index]?.id;
  if (ids.includes(undefined) || shown.some(isOfOtherKind)) return findings;
  for (const pair of pairs.filter(({ row }) => row)) {
    const [index, position] = [
      ids.findIndex((id) => textOf(id) === textOf(pair.key)),
      (pair.row && expected.rows?.indexOf(pair.row)) ?? -1,
    ];
    const isDue =
      position >= 0 &&
      !isPaged &&
      active.every((key) => exact.includes(key) && own(pair.row?.given, key.name) !== undefined);
    if (index >= 0 && position >= 0)
      findings.push(...recordFindings(comparison, pair, shown[position], records[index], at(index), view));
    else if (index >= 0 && pair.isDeleted)
      findings.push(
        mismatch(sent, 'deleted', 'lists a record that was deleted', { pointer: pointerOf({ path: at(index) }) }),
      );
    else if (index < 0 && isDue && isWhole(sent, items.length, size))
      findings.push(mismatch(sent, 'listed', 'does not list a record that was created', { pointer }));
  }
  return findings;
}

/** A list of the provider's holds records that the model does not know, so only the model's own are looked for. */
function statedFindings(
  { sent, expected, role, unknown, pairs }: Comparison,
  actual: unknown,
  view: View | undefined,
): Finding[] {
  const schema = sent.reading?.body?.schema;
  const path = role?.action === 'list' || Array.isArray(expected.body) ? (view?.path ?? []) : undefined;
  const found = !path
    ? differences(expected.body, actual, { pointer: '', name: '', schema })
    : pairs.flatMap(({ id, made, key }) => {
        const [stated = [], items = []] = [expected.body, actual].map((body) => [partAt(body, path)].flat());
        const index = items.findIndex((item) => textOf(idIn(item, made.resource)) === textOf(key));
        const item = stated.find((next) => id !== undefined && textOf(idIn(next, made.resource)) === textOf(id));
        return index < 0
          ? []
          : differences(item, items[index], {
              pointer: pointerOf({ path: [...path, index] }),
              name: '',
              schema: view?.record,
            });
      });
  return found
    .filter(({ pointer }) => !unknown.has(pointer.replace(/.*\//, '')))
    .map((difference) => fromDifference(sent, difference, 'the model has it'));
}

export function compareBodies(comparison: Comparison): Finding[] {
  const { sent, expected, role, pair } = comparison;
  const [actual, documented] = [sent.reading?.body?.value, sent.reading?.documented];
  // The wording of an error is the provider's own.
  if (actual === undefined || !documented || !isSuccess(expected.status)) return [];
  const view = role && responseView(role)(documented);
  if (expected.isStated) return statedFindings(comparison, actual, view);
  if (!role || !view || role.action === 'delete') return [];
  const payload = partAt(actual, view.path);
  if (role.action === 'list') return Array.isArray(payload) ? listFindings(comparison, role, view, payload) : [];
  return pair && !view.list
    ? recordFindings(comparison, pair, partAt(expected.body, view.path), payload, view.path, view)
    : [];
}
