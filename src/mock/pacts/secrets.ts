import { isSecretName, MASK, maskValue } from '../../check/secrets.js';
import { isCredentialName } from '../../pact/credentials.js';
import type { ProviderState, Rule } from '../../pact/model.js';
import { joinPath, parsePath, ruleAt } from '../../pact/paths.js';
import { generate } from '../../schema/generate/generate.js';
import type { Direction } from '../../schema/judge.js';
import { itemSchemaOf, propertiesOf } from '../../schema/layout.js';
import { shapeOf } from '../../schema/shape.js';
import type { Schema } from '../../spec/schema.js';
import { createRandom } from '../../support/random.js';
import { type Fields, isRecord, own } from '../../support/values.js';
import type { Visit } from '../visit.js';

/** The made-up value for each secret of one interaction, so that it is the same wherever the secret stood. */
export type StandIns = Map<unknown, unknown>;

export const BY_TYPE: Rule = { matchers: [{ match: 'type' }], combine: 'AND' };
const MADE_UP = 'made-up-value';

export function isCredential({ api, operation }: Visit, place: 'header' | 'query' | 'cookie', name: string): boolean {
  const isSame = (other: string): boolean => other.toLowerCase() === name.toLowerCase();
  const schema = operation.parameters.find((next) => next.in === place && isSame(next.name))?.schema;
  return (
    isCredentialName(name) ||
    /^(set-)?cookie$/i.test(name) ||
    api.securitySchemes.some((scheme) => scheme.type === 'apiKey' && scheme.in === place && isSame(scheme.parameter)) ||
    maskValue(schema, '') === MASK ||
    (place === 'query' && isSecretName(api, operation, place, name))
  );
}

/** Puts a made-up value that the spec allows in the place of each secret, and a rule by which any other will do. */
export function withoutSecrets(
  root: Schema | undefined,
  whole: unknown,
  rules: Map<string, Rule>,
  direction: Direction,
  standIns: StandIns,
): unknown {
  const replace = (
    schema: Schema | undefined,
    value: unknown,
    masked: unknown,
    path: string,
    name: string,
  ): unknown => {
    const isNamedSecret = typeof value === 'string' && isCredentialName(name) && !(schema && shapeOf(schema).enum);
    if ((masked === MASK && value !== null) || isNamedSecret) {
      const isLoose = ruleAt(
        rules,
        parsePath(path).map((key = '') => ({ key })),
      )?.matchers.some(({ match }) => match === 'type');
      // A pattern or a text to include may spell the secret out.
      if (!isLoose || rules.has(path)) rules.set(path, BY_TYPE);
      const made = schema
        ? generate(schema, { direction, random: createRandom(path), dynamic: true, lean: true, name }).value
        : MADE_UP;
      return standIns.set(value, standIns.get(value) ?? made).get(value);
    }
    if (Array.isArray(value))
      return value.map((item, index) =>
        replace(schema && itemSchemaOf(schema), item, own(masked, index), joinPath(path, index), name),
      );
    if (!isRecord(value)) return value;
    return Object.fromEntries(
      Object.entries(value).map(([key, member]) => [
        key,
        replace(schema && propertiesOf(schema).get(key), member, own(masked, key), joinPath(path, key), key),
      ]),
    );
  };
  return replace(root, whole, maskValue(root, whole), '$', '');
}

/** A state that sets up a password gets the one that the request now has. */
export const statesWithoutSecrets = (states: ProviderState[], standIns: StandIns): ProviderState[] =>
  states.map(({ name, params }) => ({
    name,
    params: withoutSecrets(undefined, params, new Map(), 'request', standIns) as Fields | undefined,
  }));
