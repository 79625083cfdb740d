import type * as Regexpp from '@eslint-community/regexpp';
import { memoByObject, memoByText } from '../../support/memo.js';
import type { Random } from '../../support/random.js';
import { compilePattern } from '../../support/regex.js';
import { lazyPackage } from '../../support/runtime.js';

type Node = Regexpp.AST.Pattern | Regexpp.AST.Alternative | Regexpp.AST.Element;
type Span = [min: number, max: number];

interface Writer {
  random: Random;
  flags: string;
  /** Later attempts use more kinds of characters, which is what lookaheads tend to ask for. */
  attempt: number;
  groups: Map<Node, string>;
}

const regexpp = lazyPackage<typeof Regexpp>('@eslint-community/regexpp');
const POOLS = [/[a-z]/, /[A-Z\d]/, /[\x21-\x7e]/, /[^\ud800-\udfff]/];
const MAX_REPEATS = 100_000;

const parsed = memoByText((pattern) => {
  const compiled = compilePattern(pattern);
  try {
    return compiled && regexpp().parseRegExpLiteral(compiled);
  } catch {
    return undefined;
  }
});

/** The characters of a class: the plainest kind that it has, and all the printable ones. */
const charactersOf = memoByText((key): { plain: string[]; wide: string[] } => {
  const test = new RegExp(key.slice(key.indexOf('/') + 1), key.slice(0, key.indexOf('/')));
  const within = (count: number): string[] =>
    Array.from({ length: count }, (_, code) => String.fromCharCode(code)).filter((character) => test.test(character));
  const ascii = within(0x80);
  const members = ascii.length > 0 ? ascii : within(0xffff);
  const pools = POOLS.map((pool) => members.filter((character) => pool.test(character)));
  const plain = pools.find((pool) => pool.length > 0) ?? [];
  const digits = pools[0]?.length === 6 ? members.filter((character) => /\d/.test(character)) : [];
  return { plain: [...plain, ...digits], wide: pools[2]?.length ? pools[2] : plain };
}, 5000);

const times = (count: number, length: number): number => (count === 0 || length === 0 ? 0 : count * length);

const spanOf: (node: Node) => Span = memoByObject((node): Span => {
  switch (node.type) {
    case 'Pattern':
    case 'Group':
    case 'CapturingGroup': {
      const spans = node.alternatives.map(spanOf);
      return [Math.min(...spans.map(([min]) => min)), Math.max(...spans.map(([, max]) => max))];
    }
    case 'Alternative':
      return node.elements.map(spanOf).reduce((a, b) => [a[0] + b[0], a[1] + b[1]], [0, 0]);
    case 'Quantifier':
      return [times(node.min, spanOf(node.element)[0]), times(node.max, spanOf(node.element)[1])];
    case 'Assertion':
    case 'Backreference':
      return [0, 0];
    default:
      return [1, 1];
  }
});

/** Writes nodes one after another, leaving each enough room for those after it. */
function writeAll(writer: Writer, nodes: Node[], [low, high]: Span): string {
  const rest: Span[] = [];
  for (let index = nodes.length - 1, sum: Span = [0, 0]; index >= 0; index--) {
    rest[index] = sum;
    const [min, max] = spanOf(nodes[index] as Node);
    sum = [sum[0] + min, sum[1] + max];
  }
  return nodes.reduce((text, node, index) => {
    const [restMin, restMax] = rest[index] ?? [0, 0];
    return text + write(writer, node, [low - text.length - restMax, high - text.length - restMin]);
  }, '');
}

function repeatCount({ random, attempt }: Writer, node: Regexpp.AST.Quantifier, [low, high]: Span): number {
  const [shortest, longest] = spanOf(node.element);
  const most = Math.min(node.max, Math.max(node.min, Math.floor(high / Math.max(shortest, 1))), MAX_REPEATS);
  const least = Math.min(most, Math.max(node.min, low > 0 ? Math.ceil(low / Math.max(longest, 1)) || 1 : 0));
  const usual = longest > 1 ? random.int(attempt % 2 ? 0 : 1, 2) : random.int(node.max > 1 ? 4 : 0, 8 + attempt);
  return Math.max(least, Math.min(most, usual));
}

function write(writer: Writer, node: Node, span: Span): string {
  switch (node.type) {
    case 'Pattern':
    case 'Group':
    case 'CapturingGroup': {
      const fitting = node.alternatives.filter((next) => spanOf(next)[0] <= span[1] && spanOf(next)[1] >= span[0]);
      const text = write(writer, writer.random.pick(fitting.length > 0 ? fitting : node.alternatives), span);
      writer.groups.set(node, text);
      return text;
    }
    case 'Alternative':
      return writeAll(writer, node.elements, span);
    case 'Quantifier':
      return writeAll(writer, Array<Node>(repeatCount(writer, node, span)).fill(node.element), span);
    case 'Assertion':
      return '';
    case 'Backreference':
      return writer.groups.get([node.resolved].flat()[0] as Node) ?? '';
    case 'Character':
      return String.fromCodePoint(node.value);
    default: {
      const { plain, wide } = charactersOf(`${writer.flags}/${node.raw}`);
      return writer.random.pick(writer.attempt < 2 ? plain : wide) ?? '';
    }
  }
}

/** A text that is likely to match a pattern and to have a length in the range. Lookarounds are left to retries. */
export function fromPattern(
  pattern: string,
  random: Random,
  min: number,
  max: number,
  attempt: number,
): string | undefined {
  const literal = parsed(pattern);
  if (!literal) return undefined;
  const writer: Writer = { random, flags: literal.flags.raw, attempt, groups: new Map() };
  const text = write(writer, literal.pattern, [Math.max(min, max > 0 && attempt < 8 ? 1 : 0), max]);
  // A pattern without anchors lets the text go on, and one that only looks ahead writes nothing.
  const length = Math.max(min, text === '' && attempt > 0 ? Math.min(max, 8) : 0);
  return attempt % 2 ? text.padStart(length, 'aB3') : text.padEnd(length, 'a');
}
