import { maskText } from '../../check/mask-text.js';
import { isSecretName, MASK, maskValue } from '../../check/secrets.js';
import type { ProviderState, Rule } from '../../pact/model.js';
import { joinPath, parsePath, ruleAt } from '../../pact/paths.js';
import { generate } from '../../schema/generate/generate.js';
import type { Direction } from '../../schema/judge.js';
import { itemSchemaOf, propertiesOf } from '../../schema/layout.js';
import type { Source } from '../../spec/place.js';
import type { Schema } from '../../spec/schema.js';
import { createRandom } from '../../support/random.js';
import { type Fields, isRecord, own } from '../../support/values.js';
import type { Visit } from '../visit.js';

/** The made-up value for each secret of one interaction, so that it is the same wherever the secret stood. */
export type StandIns = Map<unknown, unknown>;

/** What the parts of one interaction share. */
export interface Recording {
  standIns: StandIns;
  /** The spec, which has the user's own names of secrets. */
  source: Source;
}

export const BY_TYPE: Rule = { matchers: [{ match: 'type' }], combine: 'AND' };
const MADE_UP = 'made-up-value';

export function isCredential({ api, operation }: Visit, place: 'header' | 'query' | 'cookie', name: string): boolean {
  const isSame = (other: string): boolean => other.toLowerCase() === name.toLowerCase();
  const parameter = operation.parameters.find((next) => next.in === place && isSame(next.name));
  const isOfScheme = api.securitySchemes.some(
    (scheme) => scheme.type === 'apiKey' && scheme.in === place && isSame(scheme.parameter),
  );
  // A log masks any cookie, and any header that ends in `Key`. The provider may need those, so here they count as fields.
  const isAsField = place === 'cookie' || (place === 'header' && !!parameter);
  if (!isAsField) return isSecretName(api, operation, place, name);
  return isOfScheme || maskValue(parameter?.schema, '', { name, source: api.at.source }) === MASK;
}

/** Puts a made-up value that the spec allows in the place of each secret, and a rule by which any other will do. */
export function withoutSecrets(
  root: Schema | undefined,
  whole: unknown,
  rules: Map<string, Rule>,
  direction: Direction,
  { standIns, source }: Recording,
): unknown {
  const replace = (
    schema: Schema | undefined,
    value: unknown,
    masked: unknown,
    path: string,
    name: string,
  ): unknown => {
    // A text may hold a secret in a part of it, as a signed URL does.
    const holdsOne = typeof value === 'string' && masked !== value;
    if ((masked === MASK && value !== null) || holdsOne) {
      const isLoose = ruleAt(
        rules,
        parsePath(path).map((key = '') => ({ key })),
      )?.matchers.some(({ match }) => match === 'type');
      // A pattern or a text to include may spell the secret out.
      if (!isLoose || rules.has(path)) rules.set(path, BY_TYPE);
      if (masked !== MASK) return standIns.set(value, masked).get(value);
      const made = schema
        ? generate(schema, { direction, random: createRandom(path), dynamic: true, lean: true, name }).value
        : typeof value === 'number'
          ? 1
          : MADE_UP;
      return standIns.set(value, standIns.get(value) ?? made).get(value);
    }
    if (Array.isArray(value))
      return value.map((item, index) =>
        replace(schema && itemSchemaOf(schema), item, own(masked, index), joinPath(path, index), name),
      );
    if (!isRecord(value)) return value;
    const members = Object.entries(value).map(([written, member]) => {
      // A key may hold a secret too.
      const key = maskText(source, written);
      return [
        key,
        replace(schema && propertiesOf(schema).get(key), member, own(masked, key), joinPath(path, key), key),
      ];
    });
    return Object.fromEntries(members);
  };
  return replace(root, whole, maskValue(root, whole, { source }), '$', '');
}

/** A state that sets up a password gets the one that the request now has. */
export const statesWithoutSecrets = (states: ProviderState[], recording: Recording): ProviderState[] =>
  states.map(({ name, params }) => ({
    name,
    params: withoutSecrets(undefined, params, new Map(), 'request', recording) as Fields | undefined,
  }));
