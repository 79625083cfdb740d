import { MASK, maskValue } from '../../check/secrets.js';
import type { Rule } from '../../pact/model.js';
import { joinPath, parsePath, ruleAt } from '../../pact/paths.js';
import { generate } from '../../schema/generate/generate.js';
import type { Direction } from '../../schema/judge.js';
import { itemSchemaOf, propertiesOf } from '../../schema/layout.js';
import type { Schema } from '../../spec/schema.js';
import { createRandom } from '../../support/random.js';
import { isRecord, own } from '../../support/values.js';

/** Puts a made-up value that the spec allows in the place of each secret, and a rule by which any other will do. */
export function withoutSecrets(
  root: Schema | undefined,
  whole: unknown,
  rules: Map<string, Rule>,
  direction: Direction,
): unknown {
  const replace = (schema: Schema | undefined, value: unknown, masked: unknown, path: string): unknown => {
    if (masked === MASK && value !== null) {
      const isLoose = ruleAt(
        rules,
        parsePath(path).map((key = '') => ({ key })),
      )?.matchers.some(({ match }) => match === 'type');
      // A pattern or a text to include may spell the secret out.
      if (!isLoose || rules.has(path)) rules.set(path, { matchers: [{ match: 'type' }], combine: 'AND' });
      return schema
        ? generate(schema, { direction, random: createRandom(path), dynamic: true, lean: true }).value
        : MASK;
    }
    if (Array.isArray(value))
      return value.map((item, index) =>
        replace(schema && itemSchemaOf(schema), item, own(masked, index), joinPath(path, index)),
      );
    if (!isRecord(value)) return value;
    return Object.fromEntries(
      Object.entries(value).map(([name, member]) => [
        name,
        replace(schema && propertiesOf(schema).get(name), member, own(masked, name), joinPath(path, name)),
      ]),
    );
  };
  return replace(root, whole, maskValue(root, whole), '$');
}
