// Judges a response with Ajv on the document as it is written, sharing no code with Troth.
import { createRequire } from 'node:module';

const require = createRequire(new URL('../package.json', import.meta.url));
const Ajv = require('ajv/dist/2020');
const addFormats = require('ajv-formats');

const MAPS = ['properties', 'patternProperties', 'dependentSchemas'];
const SINGLES = [
  'items',
  'additionalProperties',
  'not',
  'if',
  'then',
  'else',
  'contains',
  'propertyNames',
  'unevaluatedProperties',
];
const LISTS = ['allOf', 'anyOf', 'oneOf', 'prefixItems'];
const PLAIN =
  /^(type|enum|const|format|pattern|required|uniqueItems|multipleOf|(min|max)(imum|Length|Items|Properties))$/;

function regExp(pattern) {
  try {
    return new RegExp(pattern, 'u');
  } catch {
    return new RegExp(pattern);
  }
}
regExp.code = 'regExp';

export function createOracle(document) {
  const at = (pointer) =>
    decodeURIComponent(pointer)
      .split('/')
      .slice(1)
      .reduce((node, key) => node?.[key.replaceAll('~1', '/').replaceAll('~0', '~')], document);
  const follow = (node) => (node?.$ref ? follow(at(node.$ref)) : node);
  const ajv = addFormats(
    new Ajv({
      strict: false,
      logger: false,
      validateSchema: false,
      inlineRefs: false,
      multipleOfPrecision: 6,
      code: { optimize: false, regExp },
    }),
  );
  const ids = new Map();
  const pending = [];

  /** OpenAPI's own keywords as JSON Schema. A oneOf with a discriminator needs only one branch to hold. */
  function convert(schema) {
    if (typeof schema !== 'object' || !schema) return schema !== false;
    const out = Object.fromEntries(Object.entries(schema).filter(([key]) => PLAIN.test(key)));
    if (typeof schema.$ref === 'string') {
      if (!ids.has(schema.$ref)) pending.push(schema.$ref) && ids.set(schema.$ref, `urn:schema:${ids.size}`);
      out.$ref = ids.get(schema.$ref);
    }
    for (const key of MAPS)
      if (schema[key])
        out[key] = Object.fromEntries(Object.entries(schema[key]).map(([name, member]) => [name, convert(member)]));
    for (const key of SINGLES) if (key in schema) out[key] = convert(schema[key]);
    for (const key of LISTS)
      if (schema[key]) out[key === 'oneOf' && schema.discriminator ? 'anyOf' : key] = schema[key].map(convert);
    for (const [strict, bound] of [
      ['exclusiveMinimum', 'minimum'],
      ['exclusiveMaximum', 'maximum'],
    ]) {
      if (schema[strict] === true || typeof schema[strict] === 'number')
        out[strict] = schema[strict] === true ? schema[bound] : schema[strict];
    }
    const secret = Object.keys(schema.properties ?? {}).filter((name) => follow(schema.properties[name])?.writeOnly);
    for (const name of secret) out.properties[name] = false;
    out.required = Array.isArray(out.required) ? out.required.filter((name) => !secret.includes(name)) : undefined;
    if (out.type === 'file') out.type = undefined;
    return schema.nullable || schema['x-nullable'] ? { anyOf: [{ type: 'null' }, out] } : out;
  }

  /** `true`, or what is wrong; nothing when there is no JSON schema for it or Ajv cannot compile that. */
  return (operationPointer, status, contentType, body) => {
    const responses = at(encodeURI(operationPointer))?.responses ?? {};
    const response = follow(responses[status] ?? responses[`${String(status)[0]}XX`] ?? responses.default);
    const schema = response?.schema ?? (response?.content?.[contentType] ?? response?.content?.['*/*'])?.schema;
    if (!schema || !body || !/[/+]json\s*(;|$)/.test(contentType ?? '')) return undefined;
    let validate;
    try {
      const converted = convert(schema);
      for (let next = pending.pop(); next; next = pending.pop()) ajv.addSchema(convert(at(next)), ids.get(next));
      validate = ajv.compile(converted);
      return validate(JSON.parse(body)) || ajv.errorsText(validate.errors.slice(0, 2));
    } catch (error) {
      return validate && !(error instanceof RangeError) ? error.message : undefined;
    }
  };
}
