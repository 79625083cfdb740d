// An override's `items`: the answer's list with so many records, to show a screen empty or full.
import { bodySchema } from '../http/body.js';
import { imaginedBody } from '../resources/dataset/body.js';
import { sceneOf } from '../resources/dataset/scenes.js';
import { withPageFacts } from '../resources/lists/facts.js';
import { wholePage } from '../resources/lists/page.js';
import { generate } from '../schema/generate/generate.js';
import { itemSchemaOf, layoutOf, propertiesOf } from '../schema/layout.js';
import { shapeOf } from '../schema/shape.js';
import { labelOf } from '../spec/model.js';
import type { Schema } from '../spec/schema.js';
import { TrothError } from '../support/errors.js';
import { own, toArray, withMember } from '../support/values.js';
import type { Selection } from './choose.js';
import { questionOf } from './data.js';
import { listPathIn } from './example-pages.js';
import { fitToRequest } from './fit.js';
import { addPageHeaders, datasetFor, type Occasion, type Rendered, withBody } from './render.js';

const schemaOf = ({ representation }: Selection): Schema | undefined =>
  representation && bodySchema(representation.media, representation.type);

/** Where the list stands in an answer. Nothing if it shows one record, whatever lists that holds. */
export function listPathOf(
  { api, operation }: Occasion,
  selection: Selection,
  rendered: Rendered,
): string[] | undefined {
  const schema = schemaOf(selection);
  const scene = schema && sceneOf(api)(operation)(schema);
  if (scene?.plan) return scene.view.path;
  const list = schema && layoutOf(schema).list;
  if (list) return scene?.home ? undefined : toArray(list.name);
  const isUndescribed = !schema || propertiesOf(schema).size === 0;
  return isUndescribed && own(rendered.content?.value, 'id') === undefined
    ? listPathIn(rendered.content?.value)
    : undefined;
}

/** A list of what has no resource: its items are generated, or else repeated. */
function itemsFor(occasion: Occasion, list: Schema | undefined, shown: unknown[], count: number): unknown[] {
  const item = list && itemSchemaOf(list);
  const { options } = datasetFor(occasion);
  const length = Math.min(count, list ? shapeOf(list).maxItems : Infinity, item || shown.length > 0 ? Infinity : 0);
  return Array.from({ length }, (_, offset) =>
    item && offset >= shown.length ? generate(item, { ...options, offset }).value : shown[offset % shown.length],
  );
}

export function withItems(occasion: Occasion, selection: Selection, rendered: Rendered, count: number): Rendered {
  const { api, operation, reading, url } = occasion;
  const [schema, path] = [schemaOf(selection), listPathOf(occasion, selection, rendered)];
  if (!path)
    throw new TrothError('usage', `${labelOf(operation)} → ${selection.status} has no list. Leave out "items".`);

  const question = { ...questionOf(reading, url), listSize: count };
  const scene = schema && sceneOf(api)(operation)(schema);
  const made = schema && scene?.plan && scene.home && imaginedBody(datasetFor(occasion), scene, schema, question, '');
  const headers = { ...rendered.headers };
  if (scene && schema && made?.page) {
    addPageHeaders(headers, selection.response, made.page, question.url);
    return withBody({ ...rendered, headers }, selection, fitToRequest(scene, schema, made.value, reading));
  }

  const body = rendered.content?.value;
  const list = path.reduce((next, name) => next && propertiesOf(next).get(name), schema);
  const page = wholePage(itemsFor(occasion, list, toArray(path.reduce(own, body)), count));
  const value = withMember(body, path, page.rows);
  addPageHeaders(headers, selection.response, page, question.url);
  return withBody(
    { ...rendered, headers },
    selection,
    schema ? withPageFacts(schema, value, path, page, question.url) : value,
  );
}
