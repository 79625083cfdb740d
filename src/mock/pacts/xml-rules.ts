import { type Element, parseXml } from '../../http/codecs/xml-tree.js';
import type { Rule } from '../../pact/model.js';
import { joinPath } from '../../pact/paths.js';
import { BY_TYPE } from './secrets.js';

/** Lets each text and attribute of some XML have any value. A rule on an element would forbid its other children. */
export function leafRules(xml: string): Map<string, Rule> {
  const pathsIn = ({ name, attributes, children }: Element, above: string): string[] => {
    const path = joinPath(above, name);
    const own = [
      ...[...attributes.keys()].filter((key) => !/^xmlns/.test(key)).map((key) => `@${key}`),
      ...(children.length === 0 ? ['#text'] : []),
    ];
    return [...own.map((key) => joinPath(path, key)), ...children.flatMap((child) => pathsIn(child, path))];
  };
  const root = parseXml(xml, true);
  return new Map(typeof root === 'string' ? [] : pathsIn(root, '$').map((path) => [path, BY_TYPE]));
}
