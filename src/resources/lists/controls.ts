// Which inputs of a list operation page it, sort it, search it and filter it.
import { preferredRepresentation } from '../../http/negotiate.js';
import { descriptionOf } from '../../schema/generate/believable/described.js';
import { wordsOf } from '../../schema/generate/names.js';
import { propertiesOf } from '../../schema/layout.js';
import { annotation, shapeOf, typesOf } from '../../schema/shape.js';
import type { Operation } from '../../spec/model.js';
import type { Schema } from '../../spec/schema.js';
import { memoByObject } from '../../support/memo.js';
import { type Fields, own } from '../../support/values.js';
import type { Role } from '../graph.js';
import { recordView } from '../views.js';

const CONTROLS = {
  size: /^(page_|paging_|pagination_)?(limit|per_?page|page_?(size|limit|length|len)|size|count|top|take|first|rows|num|max(_?(results?|items|count|records|keys|page_size))?|(items|results|records|hits|count)_per_page|(num|number_of)_results)$/,
  /** The size of a page that is counted from the end. */
  lastSize: /^last$/,
  number: /^(paging_|pagination_)?(page|page_?(number|num|no|index|nr)|current_page)$/,
  offset: /^(page_|paging_|pagination_)?(offset|skip(_count)?|start|start_?(at|index|position|row|record)|from)$/,
  cursor:
    /^(page_|paging_|pagination_)?((next_|start_|after_)?cursor|(next_?)?(page|pagination|continuation|skip|starting)_?(token|key)|next_?(token|marker|page)|continuation|continue|bookmark|marker|next|after|(starting|start)_after|after_id|since_id|scroll_id)$/,
  before: /^(page_|paging_|pagination_)?(before|(ending|end)_before|before_(id|cursor)|prev(ious)?_(cursor|token))$/,
  sort: /^(sort|sort_?by|order_?by|ordering)$/,
  order: /^(order|direction|sort_(order|dir|direction))$/,
  search: /^(q|search|query|keywords?|term|search_?(term|text|query|string))$/,
};
/** An object that only groups parameters, each of which is sent under its own name. */
const GROUP = /^(pageable|page_request|query|params|parameters|request)$/;
export type Control = keyof typeof CONTROLS;

/** A query parameter or a field of the body, or a member of one that is an object, such as `page[size]`. */
export interface Input {
  name: string;
  member?: string;
  /** How a query spells it. */
  spelling: string;
  words: string;
  schema: Schema;
  description: string;
}

export interface ListPlan {
  controls: Partial<Record<Control, Input>>;
  /** All that do not page or sort. */
  filters: Input[];
}

function inputsOf({ parameters, body }: Operation): Input[] {
  const bodySchema = preferredRepresentation(body?.content ?? [])?.media.schema;
  const inBody = [...(bodySchema ? propertiesOf(bodySchema) : [])].map(([name, schema]) => ({
    name,
    schema,
    at: schema.at,
    style: undefined,
  }));
  const inQuery = parameters.filter((parameter) => parameter.in === 'query');

  return [...inQuery, ...inBody].flatMap(({ name, schema, at, style }): Input[] => {
    const members = [...propertiesOf(schema)];
    const description = String(own(at.value, 'description') ?? descriptionOf(shapeOf(schema)));
    const whole = { name, spelling: name, words: wordsOf(name), schema, description };
    const isGroup = GROUP.test(whole.words);
    const parts = members.map(([member, inner]) => ({
      name,
      member,
      spelling: isGroup && style === 'form' ? member : `${name}[${member}]`,
      words: wordsOf(isGroup ? member : `${name} ${member}`),
      schema: inner,
      description,
    }));
    return members.length === 0 || isNumber(whole) || typeof (annotation(shapeOf(schema), 'default') ?? {}) !== 'object'
      ? [whole, ...parts]
      : parts;
  });
}

const isNumber = ({ schema }: Input): boolean =>
  typesOf(schema).some((type) => type === 'integer' || type === 'number');
const saysCursor = (input: Input): boolean => !isNumber(input) && /\b(cursor|token|opaque)\b/i.test(input.description);

function isTime({ schema, description }: Input): boolean {
  const isDescribed =
    /\b(date|time|timestamp|iso.?8601|epoch)\b/i.test(description) &&
    !/\b(cursor|token|id|paginat\w+)\b/i.test(description);
  return /date|time/.test(shapeOf(schema).format ?? '') || isDescribed;
}

/** A name is not enough: `after` may take a date, and `page` a cursor. */
function isControl(control: Control, input: Input): boolean {
  const { words, schema, description } = input;
  const isPosition = CONTROLS.number.test(words) || CONTROLS.offset.test(words);
  if (typesOf(schema).includes('boolean')) return false;
  if (control === 'cursor' && isPosition) return saysCursor(input);
  if (control === 'cursor' && words === 'since') return isNumber(input) && /\bid\b/i.test(description);
  if (!CONTROLS[control].test(words)) return false;

  if (/^(start|from|after|before)$/.test(words) && isTime(input)) return false;
  if (words === 'last') return isNumber(input) && !/\b(days?|hours?|minutes?|seconds?)\b/i.test(description);
  if (words === 'from') return isNumber(input) && /offset|index|pagina|skip/i.test(description);
  return !(isPosition && saysCursor(input));
}

export function listPlanOf(operation: Operation, record: Schema | undefined): ListPlan {
  const inputs = inputsOf(operation);
  const fields = [...(record ? propertiesOf(record).keys() : [])].map(wordsOf);
  // `size` is a filter of shoes, and the page size of anything else.
  const free = inputs.filter(
    ({ words }) =>
      !fields.includes(words) || /^(limit|page|page_(number|size|token)|per_page|offset|cursor)$/.test(words),
  );

  const controls: ListPlan['controls'] = {};
  for (const control of Object.keys(CONTROLS) as Control[])
    controls[control] = free.find((input) => isControl(control, input));
  // `since_id` beside a token only narrows the list.
  controls.cursor = free.find((input) => isControl('cursor', input) && !/^since/.test(input.words)) ?? controls.cursor;
  // Alone, `start` is as often the start of a route or of a range.
  const { offset, size, cursor } = controls;
  if (offset?.words === 'start' && !size && !/offset|index|pag(e|in)|skip|result|record|item/i.test(offset.description))
    controls.offset = undefined;
  if (!size || !cursor) controls.lastSize = undefined;
  const taken = Object.values({ ...controls, search: undefined });
  return { controls, filters: inputs.filter((input) => !taken.includes(input)) };
}

export const planOf: (role: Role) => ListPlan = memoByObject(({ operation, resource }) =>
  listPlanOf(operation, recordView(resource).record),
);

export function isPaged({ controls: { size, number, offset, cursor, before } }: ListPlan): boolean {
  return !!(size ?? number ?? offset ?? cursor ?? before);
}

export function sentFor(query: Fields, input: Input | undefined): unknown {
  const whole = input && own(query, input.name);
  // Where `page` may be a number or an object, it is also sent as `page[number]`.
  const sent = input?.member === undefined ? (own(whole, 'number') ?? whole) : own(whole, input.member);
  return sent === '' || sent === null ? undefined : sent;
}

export function sentOrDefault(query: Fields, input: Input | undefined): unknown {
  return sentFor(query, input) ?? (input && annotation(shapeOf(input.schema), 'default')) ?? undefined;
}
