import type * as FastXml from 'fast-xml-parser';
import { messageOf } from '../../support/errors.js';
import { escapeMarkup } from '../../support/markup.js';
import { once } from '../../support/memo.js';
import { MAX_NESTING } from '../../support/nesting.js';
import { lazyPackage } from '../../support/runtime.js';
import { isRecord, toArray } from '../../support/values.js';

export interface Element {
  /** With its prefix when it is written, and as a rule without when it was read. */
  name: string;
  attributes: Map<string, string>;
  children: Element[];
  text: string;
}

const fastXml = lazyPackage<typeof FastXml>('fast-xml-parser');
const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };
/** Keeps names such as `constructor` away from the parser's own objects. */
const MARK = '_';

const parser = once(
  () =>
    new (fastXml().XMLParser)({
      preserveOrder: true,
      maxNestedTags: MAX_NESTING,
      ignoreAttributes: false,
      attributeNamePrefix: MARK,
      transformTagName: (name) => (name.startsWith(`${MARK}.`) ? name : `${MARK}.${name}`),
      parseTagValue: false,
      trimValues: false,
      // Entities that a document defines are never expanded, so none can blow up or read a file.
      processEntities: false,
      cdataPropName: '#cdata',
      ignoreDeclaration: true,
      ignorePiTags: true,
    }),
);

function unescapeXml(text: string): string {
  return text.replace(
    /&(?:(amp|lt|gt|quot|apos)|#(x[\da-fA-F]{1,6}|\d{1,7}));/g,
    (entity, name?: string, code?: string) => {
      const point = Number(code?.replace('x', '0x'));
      return name ? (ENTITIES[name] ?? entity) : point <= 0x10ffff ? String.fromCodePoint(point) : entity;
    },
  );
}

const localName = (name: string): string => name.slice(name.indexOf(':') + 1);

function toElement(name: string, attributes: unknown, nodes: unknown, keepsPrefixes: boolean): Element {
  const spelled = keepsPrefixes ? String : localName;
  const named = Object.entries(isRecord(attributes) ? attributes : {}).filter(
    ([key]) => keepsPrefixes || !/^_(xmlns(:|$)|xsi:(?!nil))/.test(key),
  );
  const element: Element = {
    name: spelled(name),
    attributes: new Map(named.map(([key, value]) => [spelled(key.slice(MARK.length)), unescapeXml(String(value))])),
    children: [],
    text: '',
  };
  for (const node of toArray(nodes).filter(isRecord)) {
    const tag = Object.keys(node).find((key) => key !== ':@') ?? '';
    if (tag === '#text') element.text += unescapeXml(String(node[tag]));
    else if (tag === '#cdata')
      element.text += toArray(node[tag])
        .map((part) => (isRecord(part) ? part['#text'] : ''))
        .join('');
    else element.children.push(toElement(tag.slice(MARK.length + 1), node[':@'], node[tag], keepsPrefixes));
  }
  return element;
}

/** The root element, or why there is none. */
export function parseXml(text: string, keepsPrefixes = false): Element | string {
  try {
    const verdict = fastXml().XMLValidator.validate(text);
    if (verdict !== true) return `${verdict.err.msg} (line ${verdict.err.line})`;
    const [root, second] = toElement('', undefined, parser().parse(text), keepsPrefixes).children;
    return root && !second ? root : 'it must have exactly one root element';
  } catch (error) {
    return messageOf(error);
  }
}

export function printXml({ name, attributes, children, text }: Element): string {
  const attributeText = (value: string): string =>
    escapeMarkup(value).replace(/[\t\n]/g, (space) => `&#${space.charCodeAt(0)};`);
  const written = [...attributes].map(([key, value]) => ` ${key}="${attributeText(value)}"`).join('');
  return `<${name}${written}>${escapeMarkup(text)}${children.map(printXml).join('')}</${name}>`;
}
