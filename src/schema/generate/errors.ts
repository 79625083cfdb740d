import type { Schema } from '../../spec/schema.js';
import { statusText } from '../../support/runtime.js';
import { accepts } from '../validate.js';
import { byLastWords } from './names.js';
import { NONE, type Run, type Slot } from './run.js';

const MAX_DEPTH = 3;

const candidatesFor = byLastWords<(status: number, phrase: string) => unknown[]>([
  ['status|status_code|http_code', (status) => [status, String(status)]],
  ['code|error|error_type|reason', (status, phrase) => [phrase.toLowerCase().replace(/\W+/g, '_'), status, true]],
  ['title', (_, phrase) => [phrase]],
  ['message|msg|detail|description', (_, phrase) => [`The request failed: ${phrase.toLowerCase()}.`, phrase]],
  ['success|ok', () => [false]],
]);

/** In the body of an error, the fields that tell of it agree with its status. */
export function fromErrorStatus({ errorStatus, direction }: Run, schema: Schema, { name, depth }: Slot): unknown {
  const candidates =
    errorStatus && depth <= MAX_DEPTH ? candidatesFor(name)?.(errorStatus, statusText(errorStatus) ?? 'Error') : [];
  return candidates?.find((value) => accepts(schema, value, direction)) ?? NONE;
}
