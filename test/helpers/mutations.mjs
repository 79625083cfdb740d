// Changes one thing in a schema, as the author of a spec might.
const TYPES = ['string', 'integer', 'number', 'boolean', 'array', 'object'];
const PATTERNS = ['^[a-z]+$', '^[a-z0-9]+$', '^\\w+$', '\\d', '.*', '^.{1,8}$', '^(?!x)', '^[A-Z]'];
const FORMATS = { string: ['date', 'date-time', 'uuid', 'email', 'uri'], integer: ['int32', 'int64'] };
const LEAVES = [{ type: 'string' }, { type: 'integer' }, { type: 'string', maxLength: 3 }, { enum: ['a', 1] }, {}];

const isObject = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);
const namesIn = (node) => Object.keys(node.properties ?? {});
const leaf = (random) => structuredClone(random.pick(LEAVES));
const nudged = (value, random) =>
  typeof value === 'number' ? Math.max(0, value + random.pick([-2, -1, 1, 5])) : random.int(0, 6);
/** One field that needs another. */
function dependency(node, random) {
  const name = someName(node, random);
  return [
    name,
    [
      random.pick([
        ...namesIn(node).filter((other) => other !== name),
        ...(namesIn(node).length > 1 ? [] : ['needed']),
      ]),
    ],
  ];
}
const setting = (keyword, valueFor) => (node, random) => (node[keyword] = valueFor(node, random));
const counting = (...keywords) =>
  keywords.map((keyword) => setting(keyword, (node, random) => nudged(node[keyword], random)));
const someName = (node, random) => random.pick([...namesIn(node), ...(namesIn(node).length > 0 ? [] : ['extra'])]);

function replace(node, next) {
  for (const key of Object.keys(node)) delete node[key];
  return Object.assign(node, next);
}

function toggleIn(node, keyword, value) {
  const list = Array.isArray(node[keyword]) ? node[keyword] : [];
  node[keyword] = list.includes(value) ? list.filter((other) => other !== value) : [...list, value];
  if (node[keyword].length === 0) delete node[keyword];
}

function changeBranches(node, random) {
  const list = node.oneOf ?? node.anyOf ?? node.allOf;
  const edits = [
    () => list.splice(random.int(0, list.length - 1), 1),
    () => list.push(leaf(random)),
    () => list.push(structuredClone(random.pick(list))),
    () => list.push({ type: 'object', properties: { extra: leaf(random) } }),
    () => list.reverse(),
    () => node.allOf ?? replace(node, { ...node, oneOf: node.anyOf, anyOf: node.oneOf }),
    () => delete node.discriminator,
  ];
  return Array.isArray(list) && list.length > 0 && random.pick(edits)();
}

const OF_ANY = [
  setting('type', (_, random) => random.pick(TYPES)),
  (node) => toggleIn(Object.assign(node, { type: [node.type ?? 'string'].flat() }), 'type', 'null'),
  setting('not', (_, random) => random.pick([{ const: 'text' }, { type: 'integer' }, { required: ['extra'] }])),
  (node, random) => replace(node, { [random.pick(['oneOf', 'anyOf'])]: [{ ...node }, leaf(random)] }),
  (node, random) => replace(node, { allOf: [{ ...node }, random.pick([{}, { minLength: 2 }, { maxItems: 1 }])] }),
  (node, random) => delete node[random.pick([...Object.keys(node), 'none'])],
  (node, random) => delete node[random.pick([...Object.keys(node), 'none'])],
  (node, random) => (node[random.pick(['readOnly', 'writeOnly'])] = true),
];
const OF_NUMBERS = [
  ...counting('minimum', 'maximum', 'exclusiveMinimum', 'exclusiveMaximum'),
  setting('multipleOf', (_, random) => random.pick([0.5, 1, 2, 10])),
  setting('format', (_, random) => random.pick(FORMATS.integer)),
  (node, random) => toggleIn(node, 'enum', random.pick([...(node.enum ?? []), 7])),
];
const BY_TYPE = {
  string: [
    ...counting('minLength', 'maxLength'),
    setting('pattern', (_, random) => random.pick(PATTERNS)),
    setting('format', (_, random) => random.pick(FORMATS.string)),
    (node, random) => toggleIn(node, 'enum', random.pick([...(node.enum ?? []), 'other'])),
  ],
  integer: OF_NUMBERS,
  number: OF_NUMBERS,
  array: [
    ...counting('minItems', 'maxItems', 'minContains', 'maxContains'),
    setting('uniqueItems', (node) => !node.uniqueItems),
    setting('contains', (_, random) => leaf(random)),
    setting('prefixItems', (_, random) => [leaf(random)]),
    setting('unevaluatedItems', () => false),
  ],
  object: [
    ...counting('minProperties', 'maxProperties'),
    (node, random) => toggleIn(node, 'required', someName(node, random)),
    (node, random) => toggleIn(node, 'required', someName(node, random)),
    (node, random) => delete node.properties?.[someName(node, random)],
    setting('properties', (node, random) => ({ ...node.properties, extra: leaf(random) })),
    setting('additionalProperties', (_, random) => random.pick([true, false, leaf(random)])),
    setting('unevaluatedProperties', (_, random) => random.pick([false, leaf(random)])),
    setting('patternProperties', (node, random) => ({
      ...node.patternProperties,
      [random.pick(['^x-', '^[a-m]'])]: leaf(random),
    })),
    setting('propertyNames', (_, random) => random.pick([{ pattern: '^[a-z]+$' }, { maxLength: 8 }])),
    setting('dependentRequired', (node, random) => Object.fromEntries([dependency(node, random)])),
    (node, random) => {
      const [name, required] = dependency(node, random);
      node.dependentSchemas = { [name]: { required } };
    },
    (node, random) => {
      const [name, required] = dependency(node, random);
      Object.assign(
        node,
        Object.fromEntries([
          ['if', { required: [name] }],
          [random.pick(['then', 'else']), { required }],
        ]),
      );
    },
  ],
};

/** The schemas inside one, each with the way to its values: a field's name, or `*`. */
function nodesIn(node, path = []) {
  if (!isObject(node) || path.length > 3) return [];
  const inner = [
    ...Object.entries(isObject(node.properties) ? node.properties : {}).map(([name, member]) => [member, [name]]),
    ...[node.items, node.additionalProperties, ...Object.values(node.patternProperties ?? {})].map((rest) => [
      rest,
      ['*'],
    ]),
    ...[node.contains, node.not, node.if, node.then, ...Object.values(node.dependentSchemas ?? {})].map((part) => [
      part,
      [],
    ]),
    ...[node.oneOf, node.anyOf, node.allOf].filter(Array.isArray).flatMap((list) => list.map((branch) => [branch, []])),
  ];
  return [{ node, path }, ...inner.flatMap(([next, step]) => nodesIn(next, [...path, ...step]))];
}

/** A changed copy, and where in a value the change shows. */
export function mutate(schema, random) {
  for (let tries = 0; tries < 20; tries++) {
    const copy = structuredClone(schema);
    const nodes = nodesIn(copy);
    // Most nodes are plain fields, and most keywords are those of the others.
    const composite = nodes.filter(
      ({ node }) => node.properties || node.items || node.oneOf || node.anyOf || node.allOf,
    );
    const { node, path } = random.pick(composite.length > 0 && random.int(0, 1) ? composite : nodes);
    const ofType = BY_TYPE[[node.type].flat()[0] ?? (node.properties && 'object')] ?? [];
    const ofBranches = node.oneOf || node.anyOf || node.allOf ? Array(8).fill(changeBranches) : [];
    random.pick([...OF_ANY, ...ofType, ...ofType, ...ofBranches])(node, random);
    const text = JSON.stringify(copy);
    if (text !== JSON.stringify(schema)) return { schema: JSON.parse(text), path };
  }
  return { schema, path: [] };
}
