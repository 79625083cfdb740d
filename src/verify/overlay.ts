// The overlay of `-r overlay`: what would make the spec agree with the answers that a run saw, and with the rules that
// its repairs and its exploration came upon.
import { check } from '../check/check.js';
import { scrubberOf, scrubFinding, scrubValue } from '../check/shown.js';
import { createLedger, record } from '../drift/ledger.js';
import type { Draft } from '../drift/repair-schema.js';
import { suggestOverlay } from '../drift/suggest.js';
import { findUndocumented } from '../drift/undocumented.js';
import { isSecretField } from '../resources/words.js';
import { type Api, labelOf } from '../spec/model.js';
import type { Place } from '../spec/place.js';
import { targetOf } from '../spec/schema.js';
import { TrothError } from '../support/errors.js';
import { stringifyJson } from '../support/json.js';
import { once } from '../support/memo.js';
import { valueAt } from '../support/pointer.js';
import { deepEqual, type Fields, isRecord, toArray, unique } from '../support/values.js';
import { bodyFormatOf } from './edit.js';
import { complaintsIn, offeredIn } from './repair/complaints.js';
import type { Lesson } from './repair/repair.js';
import { readOwn, unbased } from './request/copy.js';
import { type Input, inputsOf, isPresent, placeOfInput } from './request/inputs.js';
import type { Sent } from './send.js';
import type { Session } from './session.js';

export interface OverlayWriter {
  observe(session: Session, sent: Sent): void;
  suggest(session: Session): Promise<Fields>;
}

/** A rule that the provider keeps to, as the keywords that would state it at some place of the spec. */
export interface Unstated {
  at: Place;
  keywords: Fields;
}

/** Of two lower bounds, the higher holds. */
function state(api: Api, { document }: Draft, { at, keywords }: Unstated): string[] {
  const node = at.source === api.at.source ? valueAt(document, at.pointer) : undefined;
  if (!isRecord(node) || node.$ref) return [`${at.pointer}: ${stringifyJson(keywords)}`];
  for (const [keyword, value] of Object.entries(keywords)) {
    const present = node[keyword];
    if (Array.isArray(value)) node[keyword] = unique([...toArray(present), ...value]);
    else
      node[keyword] =
        keyword.startsWith('min') && typeof present === 'number' ? Math.max(present, Number(value)) : value;
  }
  return [];
}

/** The node for a place, unless something else in the spec refers to it, or to a part around it, as well. */
function unsharedNode(api: Api, { document }: Draft, { source, pointer }: Place): Fields | undefined {
  const text = stringifyJson(api.at.value);
  const home = /^\/(components\/)?[^/]+\/[^/]+/.exec(pointer)?.[0];
  const isShared = text.split(`"#${home}"`).length > 2;
  const node = source === api.at.source && !isShared ? valueAt(document, pointer) : undefined;
  return isRecord(node) ? node : undefined;
}

function makeRequired(api: Api, draft: Draft, { accepted }: Lesson, { name, path, parameter }: Input): boolean {
  const around = inputsOf(accepted).find((input) => !input.parameter && deepEqual(input.path, path.slice(0, -1)));
  const holder = path.length === 1 ? bodyFormatOf(accepted).media.schema : around?.schema;
  const place = parameter?.at ?? (holder && targetOf(holder).at);
  const node = place && unsharedNode(api, draft, place);

  // Swagger 2 writes the fields of a form as parameters, for which there is no schema to change.
  if (!node || (!parameter && !node.properties && !node.allOf)) return false;
  node.required = parameter ? true : unique([...toArray(node.required), name]);
  return true;
}

function exemplify(api: Api, draft: Draft, { parameter, schema, value }: Input): boolean {
  const place = parameter?.at ?? schema?.at;
  const node = place && unsharedNode(api, draft, place);
  if (!node || node.$ref || node.examples) return false;

  if (parameter) node[draft.dialect === '2.0' ? 'x-example' : 'example'] = value;
  else Object.assign(node, draft.dialect === '3.1' ? { examples: [value] } : { example: value });
  return true;
}

/** Writes down what the provider's own words have confirmed, and gives the rest as sentences. */
function teach(api: Api, draft: Draft, lesson: Lesson): string[] {
  const { refused, accepted, remarks, says } = lesson;
  const before = new Map(inputsOf(refused).map((input) => [placeOfInput(input), input.value]));
  const inputs = inputsOf(accepted).filter(isPresent);

  const added = inputs.filter(
    (input) => before.has(placeOfInput(input)) && before.get(placeOfInput(input)) === undefined,
  );
  const named = complaintsIn(remarks, added).map(({ input }) => input);
  const needed = added.filter((input) => named.includes(input) || (added.length === 1 && says.length === 1));

  // A value that the provider offered will do in any run. Any other may belong to this run's records.
  const offered = remarks.flatMap(offeredIn);
  const isOffered = (input: Input): boolean =>
    !isSecretField(input.name) &&
    offered.includes(String(input.value)) &&
    input.value !== before.get(placeOfInput(input));

  const done = [
    ...needed.map((input) => makeRequired(api, draft, lesson, input)),
    ...inputs.filter(isOffered).map((input) => exemplify(api, draft, input)),
  ];
  const isComplete = done.length >= says.length && done.every(Boolean);
  return isComplete ? [] : [`${labelOf(accepted.plan.operation)}: accepted only ${says.join('; ')}`];
}

export function openOverlay(apis: Api[]): OverlayWriter {
  const [api, ...others] = apis;
  if (!api || others.length > 0)
    throw new TrothError(
      'usage',
      `-r overlay writes the changes for one spec, and this run has ${apis.length}. Name exactly one.`,
    );
  const ledger = createLedger(api, 'response');

  return {
    observe({ secrets }, { step, response }) {
      // No spec should be changed to allow a server error.
      if (!response || response.status >= 500 || step.plan.pact) return;
      const checked = check(api, { request: unbased(step), response, time: 0, duration: 0 }, readOwn(step));
      const found = [...checked.findings, ...findUndocumented(checked, false)];
      const scrub = once(() => scrubberOf(secrets));
      record(ledger, { ...checked, findings: found.map((finding) => scrubFinding(finding, scrub())) });
    },
    async suggest({ lessons, unstated, secrets }) {
      const overlay = await suggestOverlay(ledger, (draft) => [
        ...lessons.flatMap((lesson) => teach(api, draft, lesson)),
        ...unstated.flatMap((rule) => state(api, draft, rule)),
      ]);
      return { ...overlay, info: scrubValue(overlay.info, scrubberOf(secrets)) };
    },
  };
}
