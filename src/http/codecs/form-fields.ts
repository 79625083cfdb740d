import { bestReading } from '../../schema/coerce.js';
import { propertyOf, type Shape, variantsOf } from '../../schema/shape.js';
import type { Encoding } from '../../spec/model.js';
import type { Schema } from '../../spec/schema.js';
import { joinPointer } from '../../support/pointer.js';
import { type Fields, setOwn } from '../../support/values.js';
import type { BodyFormat, Decoded, Flaw } from '../decoded.js';
import { bracketKeys } from '../pairs.js';
import type { Styled } from '../write-style.js';

/** One member of a URL-encoded or multipart form. */
export interface FormField extends Styled {
  encoding?: Encoding;
  /** Whether the spec gives a style, which then overrules `contentType`. */
  isStyled: boolean;
}

export function fieldOf({ media }: BodyFormat, name: string, schema: Schema | undefined): FormField {
  const encoding = media.encoding.get(name);
  const style = encoding?.style ?? 'form';
  const isStyled = encoding?.style !== undefined || encoding?.explode !== undefined;
  const explode = encoding?.explode ?? style === 'form';
  return { name, schema, style, explode, allowReserved: encoding?.allowReserved === true, encoding, isStyled };
}

/** The field that a member of a value is written as. */
export function fieldToWrite(format: BodyFormat, name: string): FormField {
  const shapes = format.media.schema ? variantsOf(format.media.schema) : [];
  const shape = shapes.find(({ properties }) => properties.has(name)) ?? shapes[0];
  return fieldOf(format, name, shape && propertyOf(shape, name));
}

type ReadField = (field: FormField, isTaken: (name: string) => boolean) => Decoded | undefined;

function readAs(
  shape: Shape | undefined,
  names: string[],
  format: BodyFormat,
  read: ReadField,
): { value: Fields; flaws: Flaw[] } {
  const isDeclared = (name: string): boolean => shape?.properties.has(name) === true;
  const [value, flaws]: [Fields, Flaw[]] = [{}, []];
  const absorbed = new Set<string>();
  const sent = new Set(names.map((name) => (isDeclared(name) ? name : (bracketKeys(name)[0] ?? name))));
  for (const name of new Set([...(shape?.properties.keys() ?? []), ...sent])) {
    if (absorbed.has(name) && !isDeclared(name)) continue;
    const field = fieldOf(format, name, shape && propertyOf(shape, name));
    const found = read(field, isDeclared);
    if (!found) continue;
    const pointer = joinPointer('', name);
    if ('value' in found) {
      setOwn(value, name, found.value);
      flaws.push(...(found.flaws ?? []).map((flaw) => ({ ...flaw, pointer: pointer + flaw.pointer })));
      // The members of an exploded object stood under their own names.
      if (!sent.has(name)) for (const key of Object.keys(found.value ?? {})) absorbed.add(key);
    } else if ('fault' in found)
      flaws.push({ code: 'malformed', pointer, message: found.fault, at: field.encoding?.at });
  }
  return { value, flaws };
}

/** Reads the named fields as each variant of the schema has them, and keeps the reading that fits. */
export function readFields(names: string[], format: BodyFormat, read: ReadField): Decoded {
  const { schema } = format.media;
  if (!schema) return readAs(undefined, names, format, read);
  const readings = variantsOf(schema).map((shape) => readAs(shape, names, format, read));
  const best = bestReading(
    schema,
    readings.map(({ value }) => value),
    format.direction,
  );
  return readings.find(({ value }) => value === best) ?? { value: best };
}
