import { bodySchema } from '../http/body.js';
import type { Decoded } from '../http/decoded.js';
import { readExample } from '../http/examples.js';
import { concreteType } from '../http/negotiate.js';
import { textOf } from '../http/pairs.js';
import { fromText } from '../schema/coerce.js';
import { accepts } from '../schema/validate.js';
import { type Api, type Example, type Media, type Operation, type Parameter, statusOf } from '../spec/model.js';
import { pairedResponse } from '../spec/pairing.js';
import { child, type Place } from '../spec/place.js';
import type { Schema } from '../spec/schema.js';
import { describedParts, readEverything } from '../spec/walk.js';
import { splitPointer } from '../support/pointer.js';
import { isRecord, own } from '../support/values.js';
import { type Finding, isError, type Side } from './finding.js';
import { checkDecoded } from './value.js';

function readingOf(owner: Parameter | Media, example: Example, side: Side): { decoded: Decoded; schema?: Schema } {
  const media = 'type' in owner ? owner : owner.content;
  if (media)
    return {
      decoded: readExample(example, media, concreteType(media), side),
      schema: bodySchema(media, concreteType(media)),
    };
  const { schema } = owner;
  const { value } = example;
  // On the wire a parameter is text, so 5 and "5" are the same example.
  const asText =
    typeof value === 'object' || !schema || accepts(schema, value, side)
      ? value
      : fromText(schema, textOf(value), side);
  return { decoded: { value: Buffer.isBuffer(value) ? undefined : asText }, schema };
}

function errorsOf(decoded: Decoded, schema: Schema | undefined, side: Side, at: Place): Finding[] {
  const findings: Finding[] = [];
  checkDecoded(findings, { side, in: 'body', at }, decoded, schema);
  return findings.filter(isError);
}

/** How an example of a parameter, a header or a body breaks its schema. */
export function exampleErrors(owner: Parameter | Media, example: Example, side: Side): Finding[] {
  const { decoded, schema } = readingOf(owner, example, side);
  return errorsOf(decoded, schema, side, example.at);
}

/** Warns once of a broken example, at the line where it starts, with the line of the wrong value in the text. */
export function warnOfExample(api: Api, at: Place, errors: Finding[], what = 'example'): void {
  const [first] = errors;
  if (!first) return;
  const wrong = splitPointer(first.pointer).reduce(child, at);
  const line = wrong.source.lineOf(wrong.pointer);
  const where = first.pointer && `${first.pointer}${line === undefined ? '' : ` (line ${line})`}: `;
  const more = errors.length > 1 ? `, and ${errors.length - 1} more` : '';
  api.warn(
    'spec-example',
    at,
    `this ${what} breaks its schema: ${where}${first.message}${more}`,
    `example ${at.source.url}#${at.pointer}`,
  );
}

/** An example that is paired with an error is there to show what is refused. */
export function isMeantToFail(operation: Operation, { name }: Example): boolean {
  const paired = name === undefined ? undefined : pairedResponse(operation, name);
  return (
    !!paired &&
    (paired.status === 'default'
      ? operation.responses.some(({ status }) => status.startsWith('2'))
      : statusOf(paired) >= 300)
  );
}

function auditSamples(api: Api, schema: Schema): void {
  const { at, examples = [] } = schema;
  const listed = ['example', 'x-example']
    .filter((key) => own(at.value, key) !== undefined)
    .map((key) => child(at, key));
  const samples = examples.map((value, index) => ({
    value,
    what: 'example',
    at: listed[index] ?? child(child(at, 'examples'), index - listed.length),
  }));
  if (schema.default !== undefined && schema.default !== null)
    samples.push({ value: schema.default, what: 'default', at: child(at, 'default') });
  for (const { value, what, at: place } of samples) {
    // A schema's own example may be meant for either direction.
    const [asResponse = [], asRequest = []] = (['response', 'request'] as const).map((side) =>
      errorsOf({ value }, schema, side, place),
    );
    if (asRequest.length > 0)
      warnOfExample(
        api,
        place,
        asResponse.filter(({ code }) => code !== 'writeOnly'),
        what,
      );
  }
}

/** Reads all of a spec, so that each flaw is warned of, and checks the examples of responses or all examples. */
export function auditApi(api: Api, scope: 'response' | 'all'): void {
  const unused = scope === 'all' ? api.readUnused() : { operations: [], schemas: [], request: [], response: [] };
  const operations = [...api.operations, ...unused.operations];
  const schemas = readEverything({ operations }, [
    ...unused.schemas,
    ...[...unused.request, ...unused.response].flatMap(({ schema }) => schema ?? []),
  ]);
  const audited = new Set<string>();
  for (const operation of [...operations, undefined]) {
    const parts = operation ? describedParts(operation) : unused;
    for (const side of scope === 'all' ? (['request', 'response'] as const) : [scope]) {
      for (const [owner, example] of parts[side].flatMap((part) =>
        part.examples.map((next) => [part, next] as const),
      )) {
        const isSpared = operation
          ? side === 'request' && isMeantToFail(operation, example)
          : audited.has(example.at.pointer);
        audited.add(example.at.pointer);
        if (!isSpared) warnOfExample(api, example.at, exampleErrors(owner, example, side));
      }
    }
  }
  for (const schema of schemas) if (scope === 'all' || schema.examples?.some(isRecord)) auditSamples(api, schema);
}
