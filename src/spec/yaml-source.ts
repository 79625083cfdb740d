import type * as Yaml from 'js-yaml';
import { messageOf } from '../support/errors.js';
import { exactInteger, stringifyJson } from '../support/json.js';
import { once } from '../support/memo.js';
import { MAX_NESTING } from '../support/nesting.js';
import { splitPointer } from '../support/pointer.js';
import { lazyPackage } from '../support/runtime.js';
import { refuseAliasBomb } from './limits.js';
import { positionsIn, unreadableAt } from './lines.js';
import type { Source } from './place.js';
import { mendYaml } from './yaml-repair.js';

const yaml: () => typeof Yaml = lazyPackage('js-yaml');
const MAX_MERGED_KEYS = 1_000_000;
/** Each mended slip costs another parse, so their number is limited by the size of the file. */
const MAX_REPARSED_CHARACTERS = 100_000_000;

/** YAML 1.2's core schema, so dates and `no` stay text, plus merge keys, exact integers and foreign tags. */
const schema = once((): Yaml.Schema => {
  const { CORE_SCHEMA, defineScalarTag, intCoreTag, mapTag, mergeTag, seqTag, strTag } = yaml();
  const exactIntegers = defineScalarTag<number | bigint>(intCoreTag.tagName, {
    ...intCoreTag,
    resolve: (text, isExplicit, tagName) =>
      /^[-+]?\d{16,}$/.test(text) ? exactInteger(text) : intCoreTag.resolve(text, isExplicit, tagName),
  });
  const foreign = ['!', 'tag:'].flatMap((tagName) =>
    [strTag, seqTag, mapTag].map((tag) => ({ ...tag, tagName, matchByTagPrefix: true })),
  );
  return CORE_SCHEMA.withTags(mergeTag, exactIntegers, foreign);
});

interface Outline {
  offset: number;
  spelling?: string;
  /** `offset` here is the key's. */
  members?: Map<string, { offset: number; node: Outline }>;
}

export function parseYaml(text: string, options: { json?: boolean; maxAliases?: number }): unknown {
  const documents = yaml().loadAll(text, {
    schema: schema(),
    maxDepth: MAX_NESTING,
    maxTotalMergeKeys: MAX_MERGED_KEYS,
    ...options,
  });
  return documents.find((document) => document !== null);
}

/** What copying from a web page leaves behind, where the parser's own words would not name it. */
function pastingSlip(text: string, line: number): string | undefined {
  const near = text.split(/\r\n?|\n/, line).slice(-2);
  if (near.some((next) => next.startsWith('```'))) return 'a Markdown fence (```) is left in the file';
  return near.some((next) => /^ *\xa0|[:-]\xa0/.test(next))
    ? 'a no-break space stands where a plain one belongs'
    : undefined;
}

/** Parses a file, forgiving repeated keys and small slips. Gives the text that was parsed in the end. */
function parseLeniently(
  written: string,
  name: string,
  warn: (line: number, message: string) => void,
): { text: string; root: unknown } {
  let [text, allowsRepeats, mendedLine] = [written, false, -1];
  let refusal: Error | undefined;
  for (let attempt = 1; ; attempt++) {
    try {
      return { text, root: parseYaml(text, { json: allowsRepeats }) };
    } catch (error) {
      const { reason = messageOf(error), mark = undefined } = error instanceof yaml().YAMLException ? error : {};
      const position = positionsIn(text)(mark?.position ?? 0);
      if (!allowsRepeats && reason.includes('duplicated mapping key')) {
        warn(position.line, 'this key is given twice; the last value is used');
        allowsRepeats = true;
        continue;
      }
      const cause = pastingSlip(text, position.line) ?? reason;
      const own = unreadableAt(
        name,
        position,
        `not valid YAML: ${cause}. Correct the file at or just above this place.`,
      );
      const mended =
        attempt * text.length < MAX_REPARSED_CHARACTERS ? mendYaml(text, reason, mark?.position ?? 0) : undefined;
      // When a line that was just mended fails again, a bracket or a quote was never closed.
      if (!mended) throw refusal && position.line <= mendedLine + 1 ? refusal : own;
      if (position.line > mendedLine + 1) refusal = own;
      mendedLine = position.line;
      text = mended;
    }
  }
}

export function readYamlSource(
  written: string,
  url: string,
  name: string,
  warn: (line: number, message: string) => void,
): Source {
  const { text, root } = parseLeniently(written, name, warn);
  if (/[\s[{,]&[^\s]/.test(text)) refuseAliasBomb(root, name);
  const positionOf = positionsIn(text);
  const outline = once(() => outlineOf(text));
  const find = (pointer: string): { offset: number; node?: Outline } => {
    let found = { offset: outline().offset, node: outline() };
    for (const key of splitPointer(pointer)) {
      const member = found.node.members?.get(key);
      if (!member) return { offset: found.offset };
      found = member;
    }
    return found;
  };
  return {
    url,
    name,
    root,
    size: text.length,
    lineOf: (pointer) => positionOf(find(pointer).offset).line,
    spellingOf: (pointer) => find(pointer).node?.spelling,
  };
}

function outlineOf(text: string): Outline {
  const { EVENT_ID, getScalarValue, parseEvents } = yaml();
  const events = parseEvents(text, { maxDepth: MAX_NESTING });
  const anchors = new Map<string, Outline>();
  let index = events.findIndex(({ type }) => type === EVENT_ID.MAPPING || type === EVENT_ID.SEQUENCE);

  const readNode = (): Outline => {
    const event = events[index++];
    if (!event || event.type === EVENT_ID.POP || event.type === EVENT_ID.DOCUMENT) return { offset: 0 };
    const anchor = event.anchorStart >= 0 ? text.slice(event.anchorStart, event.anchorEnd) : undefined;
    if (event.type === EVENT_ID.ALIAS) return anchors.get(anchor ?? '') ?? { offset: event.anchorStart };
    const node: Outline = { offset: event.type === EVENT_ID.SCALAR ? event.valueStart : event.start };
    if (anchor !== undefined) anchors.set(anchor, node);
    if (event.type === EVENT_ID.SCALAR) node.spelling = getScalarValue(text, event);
    else readMembers(node, event.type === EVENT_ID.MAPPING);
    return node;
  };
  const readMembers = (parent: Outline, isMapping: boolean): void => {
    const found: NonNullable<Outline['members']> = new Map();
    parent.members = found;
    while (events[index]?.type !== EVENT_ID.POP) {
      const key = isMapping ? readNode() : undefined;
      const node = readNode();
      if (key?.spelling !== '<<') {
        found.set(key?.spelling ?? String(found.size), { offset: (key ?? node).offset, node });
        continue;
      }
      const merged = node.members?.has('0') ? [...node.members.values()].map((member) => member.node) : [node];
      for (const [name, member] of merged.flatMap((base) => [...(base.members ?? [])])) {
        if (!found.has(name)) found.set(name, member);
      }
    }
    index++;
  };
  return readNode();
}

export function writeYaml(value: unknown): string {
  // JSON is YAML too, and keeps the digits of long integers.
  const json = stringifyJson(value, 2);
  return /\d{16}/.test(json) ? json : yaml().dump(JSON.parse(json));
}
