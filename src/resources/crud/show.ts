import { fromText } from '../../schema/coerce.js';
import { wordsOf } from '../../schema/generate/names.js';
import { itemSchemaOf, propertiesOf } from '../../schema/layout.js';
import { project } from '../../schema/project.js';
import { sampleOf } from '../../schema/sample.js';
import { shapeOf } from '../../schema/shape.js';
import { accepts } from '../../schema/validate.js';
import type { Schema } from '../../spec/schema.js';
import { type Fields, isRecord, own } from '../../support/values.js';
import type { Resource } from '../graph.js';
import { isScalar, type View } from '../views.js';
import type { Row } from './store.js';

/** A record as one response shows it. A response that is one value shows the id. */
function showRecord({ record, idField }: View, { id, fields }: Row, { noun }: Resource): unknown {
  if (!record) return fields;
  const shown = project(
    record,
    isScalar(record)
      ? id
      : idField === undefined || own(fields, idField) !== undefined
        ? fields
        : { ...fields, [idField]: typedId(record, idField, id, fields) },
    noun,
  );
  return shown ?? sampleOf(record, noun);
}

export function typedId(record: Schema | undefined, idField: string, id: string, fields: Fields = {}): unknown {
  const [stored, schema] = [own(fields, idField), record && propertiesOf(record).get(idField)];
  if (String(stored) === id) return stored;
  return schema ? fromText(schema, id, 'response') : /^[1-9]\d{0,8}$/.test(id) ? Number(id) : id;
}

/** A success tells of no errors. */
export function withoutErrors(schema: Schema | undefined, body: unknown): unknown {
  if (!schema || !isRecord(body)) return body;
  const names = Object.keys(body).filter((key) => /^(errors?|warnings?)$/.test(wordsOf(key)));
  if (names.length === 0) return body;

  const cleared = { ...body };
  for (const name of names) {
    const member = propertiesOf(schema).get(name);
    if (member && !shapeOf(schema).required.has(name)) delete cleared[name];
    else if (member) cleared[name] = [[], null, false, body[name]].find((empty) => accepts(member, empty, 'response'));
  }
  return accepts(schema, cleared, 'response') ? cleared : body;
}

function placed(schema: Schema | undefined, sample: unknown, [name, ...rest]: string[], payload: unknown): unknown {
  if (name === undefined) return payload;
  const beside = withoutErrors(schema, sample);
  return {
    ...(isRecord(beside) && beside),
    [name]: placed(schema && propertiesOf(schema).get(name), own(sample, name), rest, payload),
  };
}

/** The body that shows some records. Unless `isList` or the view says otherwise, there is one. */
export function showRows(view: View, rows: Row[], collection: Resource, isList: boolean): unknown {
  const { schema, path, list, wrapper } = view;
  const item = list && itemSchemaOf(list);
  const records = rows.map((row) => {
    const record = showRecord(view, row, collection);
    return wrapper === undefined ? record : placed(item, item && sampleOf(item), [wrapper], record);
  });
  return placed(
    schema,
    schema && path.length > 0 && sampleOf(schema, collection.noun),
    path,
    isList || list ? records : records[0],
  );
}

/** What of that body is not made up: the fields that clients stated, in the same places. */
export function knownOf({ path, list, wrapper }: View, rows: Row[], isList: boolean): unknown {
  const records = rows.map(({ given = {} }) => (wrapper === undefined ? given : { [wrapper]: given }));
  return path.reduceRight<unknown>((inner, name) => ({ [name]: inner }), isList || list ? records : records[0]);
}
