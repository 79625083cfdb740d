import type * as JsonPatch from 'fast-json-patch';
import { propertiesOf } from '../../schema/layout.js';
import { shapeOf } from '../../schema/shape.js';
import { accepts } from '../../schema/validate.js';
import type { Schema } from '../../spec/schema.js';
import { globals, lazyPackage } from '../../support/runtime.js';
import { deepEqual, type Fields, isRecord, own, setOwn } from '../../support/values.js';
import { type Schemas, statedPart } from './server-fields.js';
import type { Row } from './store.js';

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
function applyJsonPatch(target: Fields, steps: JsonPatch.Operation[]): Fields | undefined {
  // Clients replace a field that the record happens to lack, and servers let them.
  const lenient = steps.map((step) =>
    step.op === 'replace' && /^\/[^/]+$/.test(step.path) ? { ...step, op: 'add' as const } : step,
  );
  try {
    const { newDocument } = jsonPatch().applyPatch(globals.structuredClone(target), lenient, true);
    return isRecord(newDocument) ? newDocument : undefined;
  } catch {
    return undefined;
  }
}

/** A record after a patch, or why the patch is refused. */
type Patched = { fields: Fields; given: Fields; stated: Fields } | string;

/** A field that the request's own schema describes has been checked already. Any other must fit the record's. */
function unlessSpoilt({ shown, sent }: Schemas, patched: Exclude<Patched, string>): Patched {
  const spoilt = Object.keys(patched.stated).find((name) => {
    const [member, value] = [shown && propertiesOf(shown).get(name), own(patched.fields, name)];
    if (!shown || !member || (sent && propertiesOf(sent).has(name))) return false;
    return value === undefined ? shapeOf(shown).required.has(name) : !accepts(member, value, 'response');
  });
  return spoilt === undefined ? patched : `The patch would make "${spoilt}" break the spec.`;
}

/** In plain JSON, a null for what a record must have leaves that as it is. */
export function withoutIdleNulls(sent: Fields, { shown, sent: offered }: Schemas): Fields {
  const isIdle = (name: string): boolean => {
    const member = shown && shapeOf(shown).required.has(name) && propertiesOf(shown).get(name);
    return !!member && !accepts(member, null, 'response') && !!offered && propertiesOf(offered).has(name);
  };
  return Object.fromEntries(Object.entries(sent).filter(([name, value]) => value !== null || !isIdle(name)));
}

export function byMerge(row: Row, sent: Fields, schemas: Schemas, keepsNull: boolean): Patched {
  const stated = keepsNull ? withoutIdleNulls(sent, schemas) : sent;
  const merged = (target: unknown): Fields => mergePatch(target, stated, schemas.shown, keepsNull);
  const patched = { fields: merged(row.fields), given: merged(row.given), stated };
  // In plain JSON an unlisted field is one that the server may ignore.
  return keepsNull && schemas.sent ? patched : unlessSpoilt(schemas, patched);
}

export function byJsonPatch(row: Row, steps: JsonPatch.Operation[], shown: Schema | undefined): Patched {
  const result = applyJsonPatch(row.fields, steps);
  if (!result) return 'The patch does not apply.';
  const changed = Object.keys({ ...row.fields, ...result }).filter(
    (name) => !deepEqual(own(result, name), own(row.fields, name)),
  );
  const stated = statedPart(
    { shown },
    Object.fromEntries(changed.map((name) => [name, own(result, name) ?? null])),
  ) as Fields;
  const applied = (target: Fields = {}): Fields =>
    Object.fromEntries(
      Object.entries({ ...target, ...stated }).filter(
        ([name]) => !Object.hasOwn(stated, name) || Object.hasOwn(result, name),
      ),
    );
  return unlessSpoilt({ shown }, { fields: applied(row.fields), given: applied(row.given), stated });
}
