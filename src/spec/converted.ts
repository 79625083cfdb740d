import { splitPointer } from '../support/pointer.js';
import { type Fields, own, setOwn } from '../support/values.js';
import type { Source } from './place.js';

/** Notes which line of the original a part of the converted document came from. */
export type Trace = <T extends object>(node: T, line: () => number | undefined) => T;

/** Another format as an OpenAPI document, whose places are still lines of the original. */
export function convertedSource(
  { url, name, size }: Pick<Source, 'url' | 'name' | 'size'>,
  convert: (trace: Trace) => Fields,
): Source {
  const lines = new Map<unknown, () => number | undefined>();
  const root = convert((node, line) => {
    lines.set(node, line);
    return node;
  });
  const lineOf = (pointer: string): number | undefined => {
    let [node, line]: [unknown, number | undefined] = [root, size > 0 ? 1 : undefined];
    for (const key of splitPointer(pointer)) {
      node = own(node, key);
      line = lines.get(node)?.() ?? line;
    }
    return line;
  };
  return { url, name, size, root, lineOf };
}

/** A member that is created on first use. */
export function branch(parent: Fields, key: string, create: () => Fields = () => ({})): Fields {
  if (!Object.hasOwn(parent, key)) setOwn<unknown>(parent, key, create());
  return parent[key] as Fields;
}

/** The name, or the name with a number when it is taken. */
export function freeName(name: string, taken: Set<string>): string {
  let free = name;
  for (let count = 2; taken.has(free); count++) free = `${name} ${count}`;
  taken.add(free);
  return free;
}
