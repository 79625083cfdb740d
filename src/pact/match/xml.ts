import { type Element, parseXml } from '../../http/codecs/xml-tree.js';
import { getOrCreate } from '../../support/memo.js';
import { joinPointer } from '../../support/pointer.js';
import { ruleAt, type Segment } from '../paths.js';
import { countMisses, type Terms } from './json.js';
import { type Miss, matchScalar, shown } from './scalar.js';

/** An element with its namespaces resolved. Names are `{namespace}local`, and `spelled` is as it was written. */
interface Node {
  name: string;
  spelled: string;
  attributes: Map<string, { spelled: string; value: string }>;
  children: Node[];
  text: string;
}

function resolve({ name, attributes, children, text }: Element, outer: Map<string, string>): Node {
  const namespaces = new Map(outer);
  const isDeclaration = (key: string): boolean => /^xmlns(:|$)/.test(key);
  for (const [key, value] of attributes) if (isDeclaration(key)) namespaces.set(key.slice('xmlns:'.length), value);
  const qualified = (spelled: string, fallback?: string): string => {
    const [local, prefix = fallback] = spelled.split(':').reverse();
    const namespace = prefix === undefined ? undefined : namespaces.get(prefix);
    return namespace ? `{${namespace}}${local}` : spelled;
  };
  return {
    name: qualified(name, ''),
    spelled: name,
    attributes: new Map(
      [...attributes]
        .filter(([key]) => !isDeclaration(key))
        .map(([spelled, value]) => [qualified(spelled), { spelled, value }]),
    ),
    children: children.map((next) => resolve(next, namespaces)),
    text: text.trim(),
  };
}

function byName(nodes: Node[]): Map<string, Node[]> {
  const groups = new Map<string, Node[]>();
  for (const node of nodes) getOrCreate(groups, node.name, () => []).push(node);
  return groups;
}

function matchChildren(terms: Terms, expected: Node, actual: Node, segments: Segment[], pointer: string): Miss[] {
  const [wanted, found] = [byName(expected.children), byName(actual.children)];
  const isByType = (at: Segment[]): boolean =>
    !!ruleAt(terms.rules, at)?.matchers.some(({ match }) => match === 'type');
  const misses = [...wanted].flatMap(([name, examples]): Miss[] => {
    const [nodes, first] = [found.get(name) ?? [], examples[0] as Node];
    const [here, isTemplate] = [
      joinPointer(pointer, first.spelled),
      isByType([...segments, { key: first.spelled }]) || isByType(segments),
    ];
    if (nodes.length < (isTemplate ? 1 : examples.length))
      return [
        { pointer: here, code: 'required', expected: `${isTemplate ? 'an' : examples.length} <${first.spelled}>` },
      ];
    return nodes.flatMap((node, index): Miss[] => {
      const example = examples[index] ?? (isTemplate ? first : undefined);
      const position = { key: String(index), isOptional: true };
      const at = nodes.length > 1 ? joinPointer(here, index) : here;
      if (example)
        return matchElement(
          terms,
          example,
          node,
          [...segments, position, { key: first.spelled }, position],
          at,
          nodes.length,
        );
      return terms.allowsMore ? [] : [{ pointer: at, code: 'unexpected' }];
    });
  });
  const strangers = terms.allowsMore && !isByType(segments) ? [] : [...found].filter(([name]) => !wanted.has(name));
  return [
    ...misses,
    ...strangers.map(([, [node]]) => ({ pointer: joinPointer(pointer, node?.spelled ?? ''), code: 'unexpected' })),
  ];
}

function matchElement(
  terms: Terms,
  expected: Node,
  actual: Node,
  segments: Segment[],
  pointer: string,
  siblings: number,
): Miss[] {
  const compare = (key: string, wanted: string, got: string): Miss[] =>
    matchScalar(ruleAt(terms.rules, [...segments, { key }]), wanted, got, joinPointer(pointer, key), { isText: true });
  const attributes = [...expected.attributes].flatMap(([name, { spelled, value }]): Miss[] => {
    const got = actual.attributes.get(name);
    return got
      ? compare(`@${spelled}`, value, got.value)
      : [{ pointer: joinPointer(pointer, `@${spelled}`), code: 'required', expected: shown(value) }];
  });
  const more = terms.allowsMore ? [] : [...actual.attributes].filter(([name]) => !expected.attributes.has(name));
  // Some writers put a count on the parent, and some on the element that repeats.
  const rule = ruleAt(terms.rules, segments);
  const [ofChildren, ofSiblings] = [actual.children.length, siblings].map((count) =>
    countMisses(rule, count, pointer, actual.children),
  ) as [Miss[], Miss[]];
  const isList = expected.children.length > 0 && byName(expected.children).size === 1 && siblings === 1;
  return [
    ...(isList ? ofChildren : ofSiblings),
    ...attributes,
    ...more.map(([, { spelled }]) => ({ pointer: joinPointer(pointer, `@${spelled}`), code: 'unexpected' })),
    ...matchChildren(terms, expected, actual, segments, pointer),
    ...(expected.children.length > 0 && expected.text === '' ? [] : compare('#text', expected.text, actual.text)),
  ];
}

/** Nothing when the expected text is no XML either. */
export function matchXml(terms: Terms, expectedText: string, actualText: string): Miss[] | undefined {
  const [expected, actual] = [expectedText, actualText].map((text) => {
    const element = parseXml(text, true);
    return typeof element === 'string' ? undefined : resolve(element, new Map());
  });
  if (!expected) return undefined;
  if (!actual) return [{ pointer: '', code: 'malformed', expected: 'XML', actual: actualText }];
  if (expected.name !== actual.name)
    return [{ pointer: '', code: 'equality', expected: `<${expected.name}>`, actual: `<${actual.name}>` }];
  return matchElement(terms, expected, actual, [{ key: expected.spelled }], `/${expected.spelled}`, 1);
}
