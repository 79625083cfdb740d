import { once } from '../../support/memo.js';
import { lazyPackage } from '../../support/runtime.js';

/** A node of API Elements, the tree that Drafter parses API Blueprint into. */
export interface Element {
  element: string;
  meta?: Record<string, Element | undefined>;
  attributes?: Record<string, Element | undefined>;
  content?: unknown;
}

interface Drafter {
  parseSync(text: string, options: { generateSourceMap: boolean }): Element;
}

/** Drafter installs process-wide handlers as it loads, which would turn anyone's error into an abort. */
export const drafter: () => Drafter = once(() => {
  const events: NodeJS.EventEmitter = process;
  const before = new Map(['uncaughtException', 'unhandledRejection'].map((event) => [event, events.listeners(event)]));
  const loaded = lazyPackage<Drafter>('drafter.js')();
  for (const [event, kept] of before) {
    for (const listener of events.listeners(event))
      if (!kept.includes(listener)) events.off(event, listener as () => void);
  }
  return loaded;
});

export function childrenOf(parent: Element | undefined, kind?: string): Element[] {
  const children: Element[] = Array.isArray(parent?.content) ? parent.content : [];
  return children.filter(({ element }) => kind === undefined || element === kind);
}

export function textIn(element: Element | undefined): string | undefined {
  const content = element?.content;
  return typeof content === 'object' ? textIn(content as Element) : content === undefined ? undefined : String(content);
}

export function hasClass({ meta }: Element, name: string): boolean {
  return childrenOf(meta?.classes).some((element) => textIn(element) === name);
}

export function membersIn(parent: Element | undefined): { name: string; value?: Element; member: Element }[] {
  return childrenOf(parent, 'member').map((member) => {
    const { key, value } = member.content as { key?: Element; value?: Element };
    return { name: textIn(key) ?? '', value, member };
  });
}

/** The element that holds where in the text a node starts: a byte offset, and for a complaint its line and column. */
export function startOf(element: Element | undefined): Element | undefined {
  return childrenOf(childrenOf(childrenOf(element?.attributes?.sourceMap)[0])[0])[0];
}
