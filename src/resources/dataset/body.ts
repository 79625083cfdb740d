// The body of a success, from the imagined dataset.
import { textOf } from '../../http/pairs.js';
import { fromText } from '../../schema/coerce.js';
import { type Generated, generate } from '../../schema/generate/generate.js';
import type { Identity } from '../../schema/generate/run.js';
import { hasSample } from '../../schema/generate/samples.js';
import { itemSchemaOf, propertiesOf } from '../../schema/layout.js';
import { accepts } from '../../schema/validate.js';
import type { Schema } from '../../spec/schema.js';
import { createRandom, hashText } from '../../support/random.js';
import { type Fields, own } from '../../support/values.js';
import { withoutErrors } from '../crud/show.js';
import type { Resource } from '../graph.js';
import { keyText } from '../key-fields.js';
import { sentFor } from '../lists/controls.js';
import { withoutOtherPages, withPageFacts } from '../lists/facts.js';
import { isJustPastEnd, type Page, wholePage } from '../lists/page.js';
import {
  DATASET_SIZE,
  type Dataset,
  FIRST_PAGE,
  fieldOf,
  imagine,
  keysOf,
  type Lineage,
  recordAt,
  recordFor,
} from './dataset.js';
import { imaginedPage } from './list.js';
import type { Scene } from './scenes.js';

/** What of a request decides the data. */
export interface Question {
  params: Fields;
  /** The query, and the fields of the body. */
  inputs: Fields;
  /** For the links of a page. */
  url: string;
  /** How many records a list is to have, all on one page unless the request gives a size. */
  listSize?: number;
}

export interface Imagined extends Generated {
  page?: Page;
  /** Set where the schema's own example is the body or its list. */
  isExample?: boolean;
}

const lineageOf = ({ role }: Scene, { params }: Question): Lineage =>
  Object.fromEntries(role.parents.map(([path, name]) => [path, keyText(own(params, name))]));

function recordWhere(dataset: Dataset, home: Resource, field: string, text: string, under: Lineage): Identity {
  for (let index = 0; index < DATASET_SIZE; index++) {
    const record = recordAt(dataset, home, index, under);
    if (record && textOf(fieldOf(dataset, record, field)) === text) return record;
  }
  const { key = '1' } = recordAt(dataset, home, 0, under) ?? {};
  return { ...recordFor(dataset, home, text, under), key };
}

function recordAsked(dataset: Dataset, scene: Scene, home: Resource, question: Question): Identity | undefined {
  const { keyParameter, keyField } = scene;
  const under = lineageOf(scene, question);
  const named =
    keyParameter === undefined ? undefined : (own(question.params, keyParameter) ?? own(question.inputs, keyParameter));
  if (named !== undefined)
    return keyField === undefined
      ? recordFor(dataset, home, keyText(named), under)
      : recordWhere(dataset, home, keyField, keyText(named), under);

  // `/me` is the first user, and `/teams/7/lead` depends on the team.
  const parents = Object.values(under).join();
  const isRead = parents !== '' && scene.role.operation.method === 'GET';
  return recordAt(
    dataset,
    home,
    isRead ? hashText(parents) % (keysOf(dataset, home).count(FIRST_PAGE) || 1) : 0,
    under,
  );
}

/** A value of `schema`, with `value` where `inner` stands in it. */
function around({ options, seed }: Dataset, schema: Schema, inner: Schema, value: unknown, name: string): Generated {
  if (schema === inner) return { value, valid: accepts(schema, value, 'response') };
  return generate(schema, { ...options, name, random: createRandom(seed), payload: { schema: inner, value } });
}

function imaginedList(
  dataset: Dataset,
  scene: Scene,
  home: Resource,
  schema: Schema,
  question: Question,
): Imagined | undefined {
  const { view, plan, role } = scene;
  const { list, record, wrapper, path } = view;
  if (!plan || !list) return undefined;
  const page = imaginedPage(dataset, scene, home, plan, question, lineageOf(scene, question));

  const item = itemSchemaOf(list) ?? { at: list.at };
  const items = page.rows.map(({ record: identity }) => {
    if (!record || propertiesOf(record).size === 0) return plainItem(dataset, home, item, identity);
    const { value } = imagine(dataset, identity, record);
    return wrapper === undefined ? value : around(dataset, item, record, value, identity.noun).value;
  });
  const whole = around(dataset, schema, list, items, role.resource.noun);
  const mustStay = isJustPastEnd(page) || question.listSize !== undefined;
  // Where nothing satisfies the schema, a page that ends is the better miss.
  if (!whole.valid && !mustStay && generate(schema, dataset.options).valid) return undefined;
  return {
    value: withPageFacts(schema, withoutErrors(schema, whole.value), path, page, question.url),
    valid: whole.valid,
    page,
  };
}

/** A list of plain values holds keys, where there are records to name. */
function plainItem(
  { options }: Dataset,
  home: Resource,
  item: Schema,
  { key, noun, serial, index }: Identity,
): unknown {
  const typed = fromText(item, key, 'response');
  const isKey =
    home.idNames.length > 0 && accepts(item, typed, 'response') && home.roles.some(({ action }) => action === 'read');
  return isKey ? typed : generate(item, { ...options, name: noun, offset: index, serial }).value;
}

function imaginedRecord(
  dataset: Dataset,
  scene: Scene,
  home: Resource,
  schema: Schema,
  question: Question,
): Imagined | undefined {
  const identity = recordAsked(dataset, scene, home, question);
  const { record, list, path } = scene.view;
  if (!identity || !record) return undefined;
  const made = imagine(dataset, identity, record);
  if (record === schema) return made;
  const whole = around(dataset, schema, list ?? record, list ? [made.value] : made.value, identity.noun);
  const value = list
    ? withPageFacts(schema, whole.value, path, wholePage([made.value]), question.url)
    : withoutOtherPages(schema, whole.value, question.url);
  return whole.valid ? { value: withoutErrors(schema, value), valid: true } : undefined;
}

export function imaginedBody(
  dataset: Dataset,
  scene: Scene,
  schema: Schema,
  question: Question,
  name: string,
): Imagined {
  const { home, view, plan } = scene;
  const { dynamic, tuning } = dataset.options;
  const usesExamples = (!dynamic || !!tuning?.useExamplesValue) && question.listSize === undefined;
  const isListWritten =
    !!plan && !!view.list && hasSample(view.list) && sentFor(question.inputs, plan.controls.size) === undefined;
  const isExample =
    usesExamples && (isListWritten || (schema !== view.record && schema !== view.list && hasSample(schema)));

  const fromDataset =
    home && !isExample && (plan ? imaginedList : imaginedRecord)(dataset, scene, home, schema, question);
  if (fromDataset) return fromDataset;

  const random = createRandom(
    `${dataset.seed} ${schema.at.pointer} ${Object.values(question.params).map(textOf).join()}`,
  );
  const { value, valid } = generate(schema, { ...dataset.options, name, random });
  if (isExample || hasSample(schema)) return { value, valid, isExample };

  const rows = plan && view.path.reduce(own, value);
  const page = Array.isArray(rows) ? wholePage(rows) : undefined;
  const unpaged = page
    ? withPageFacts(schema, value, view.path, page, question.url)
    : withoutOtherPages(schema, value, question.url);
  const told = withoutErrors(schema, unpaged);
  return told === value || !valid || accepts(schema, told, 'response')
    ? { value: told, valid, page }
    : { value, valid };
}
