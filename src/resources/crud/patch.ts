import type * as JsonPatch from 'fast-json-patch';
import { propertiesOf } from '../../schema/layout.js';
import { accepts } from '../../schema/validate.js';
import type { Schema } from '../../spec/schema.js';
import { lazyPackage } from '../../support/memo.js';
import { type Fields, isRecord, own, setOwn } from '../../support/values.js';

const jsonPatch = lazyPackage<typeof JsonPatch>('fast-json-patch');

/** RFC 7396, except that with `keepsNull` a null is kept wherever the schema allows one. */
export function mergePatch(target: unknown, patch: Fields, schema: Schema | undefined, keepsNull: boolean): Fields {
  const merged: Fields = isRecord(target) ? { ...target } : {};
  for (const [name, value] of Object.entries(patch)) {
    const member = schema && propertiesOf(schema).get(name);
    if (value === null && !(keepsNull && (!member || accepts(member, null, 'response')))) delete merged[name];
    else setOwn(merged, name, isRecord(value) ? mergePatch(own(target, name), value, member, keepsNull) : value);
  }
  return merged;
}

export function isJsonPatch(body: unknown): body is JsonPatch.Operation[] {
  return Array.isArray(body) && body.every((step) => typeof own(step, 'op') === 'string');
}

/** RFC 6902. Nothing when a step cannot be applied. */
export function applyJsonPatch(target: Fields, steps: JsonPatch.Operation[]): Fields | undefined {
  // Clients replace a field that the record happens to lack, and servers let them.
  const lenient = steps.map((step) =>
    step.op === 'replace' && /^\/[^/]+$/.test(step.path) ? { ...step, op: 'add' as const } : step,
  );
  try {
    const { newDocument } = jsonPatch().applyPatch(structuredClone(target), lenient, true);
    return isRecord(newDocument) ? newDocument : undefined;
  } catch {
    return undefined;
  }
}
