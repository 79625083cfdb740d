import { splitPointer, valueAt } from '../support/pointer.js';
import { type Fields, isRecord, own, setOwn } from '../support/values.js';
import { loadApi } from './load.js';
import type { Api } from './model.js';
import type { Schema } from './schema.js';

/** A schema as it is written, together with the definitions of its file that it refers to. */
export function standaloneSchema({ at }: Schema): unknown {
  if (!isRecord(at.value)) return at.value;
  const result: Fields = { ...at.value };
  const pending = new Set<unknown>([at.value]);
  for (const node of pending) {
    for (const member of Object.values(node as object)) if (typeof member === 'object' && member) pending.add(member);
    const [, pointer] = /^#(\/(?:definitions|components\/schemas)\/[^/]+)/.exec(String(own(node, '$ref'))) ?? [];
    const target = pointer && valueAt(at.source.root, pointer);
    if (!pointer || !isRecord(target)) continue;
    const keys = splitPointer(pointer);
    const holder = keys.slice(0, -1).reduce((outer, key) => (outer[key] = { ...(outer[key] as Fields) }), result);
    setOwn<unknown>(holder, keys.at(-1) ?? '', target);
    pending.add(target);
  }
  return result;
}

/** Reads a schema that a hook gives, in the dialect of the spec. */
export async function readStandaloneSchema(api: Api, schema: unknown): Promise<Schema | undefined> {
  const { swagger, openapi = '3.0.3' } = api.at.value as Fields;
  const response = swagger ? { schema } : { content: { '*/*': { schema } } };
  const document = {
    ...(swagger ? { swagger } : { openapi }),
    paths: { '/': { get: { responses: { 200: response } } } },
  };
  return (await loadApi(document)).operations[0]?.responses[0]?.content[0]?.schema;
}
