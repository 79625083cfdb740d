// Finds a text that one set of patterns allows and another does not, by turning them into automata.
import type * as Refa from 'refa';
import { compilePattern } from '../../support/regex.js';
import { lazyPackage } from '../../support/runtime.js';

type Alternatives = Refa.NoParent<Refa.Concatenation>[];
type Element = Refa.NoParent<Refa.Element>;

const refa = lazyPackage<typeof Refa>('refa');
const OPTIONS = { maxCharacter: 0x10ffff as Refa.Char };
const MAX_TEXTS = 3;

/** The parser gives `^` as "no character before", and `$` as "none after". */
function isAnchor(element: Element | undefined, kind: 'behind' | 'ahead'): boolean {
  if (element?.type !== 'Assertion' || element.kind !== kind || !element.negate) return false;
  const [only, ...more] = element.alternatives.flatMap(({ elements }) => elements);
  return more.length === 0 && only?.type === 'CharacterClass' && only.characters.isAll;
}

function anyText(): Element {
  const character: Element = { type: 'CharacterClass', characters: refa().CharSet.all(OPTIONS.maxCharacter) };
  const alternatives: Alternatives = [{ type: 'Concatenation', elements: [character] }];
  return { type: 'Quantifier', min: 0, max: Infinity, lazy: false, alternatives };
}

/** A pattern may match anywhere in a text, while an automaton reads all of it. */
function reachingEdge(alternatives: Alternatives, kind: 'behind' | 'ahead'): Alternatives {
  return alternatives.map(({ elements }) => {
    const [edge, ...rest] = kind === 'behind' ? elements : elements.toReversed();
    const replacement: Element[] = isAnchor(edge, kind)
      ? []
      : edge?.type === 'Alternation'
        ? [{ type: 'Alternation', alternatives: reachingEdge(edge.alternatives, kind) }]
        : [anyText(), ...(edge ? [edge] : [])];
    const whole = [...replacement, ...rest];
    return { type: 'Concatenation', elements: kind === 'behind' ? whole : whole.toReversed() };
  });
}

function automatonOf(patterns: string[]): Refa.NFA {
  const { JS, NFA } = refa();
  const automata = patterns.map((pattern) => {
    const { source, flags } = compilePattern(pattern) ?? /(?:)/;
    const parser = JS.Parser.fromLiteral({ source, flags: flags.includes('u') ? flags : `${flags}u` });
    const { alternatives } = parser.parse({ backreferences: 'throw' }).expression;
    return NFA.fromRegex(reachingEdge(reachingEdge(alternatives, 'behind'), 'ahead'), OPTIONS);
  });
  return automata.reduce((a, b) => NFA.fromIntersection(a, b), NFA.all(OPTIONS));
}

/** Some texts of at least this length that keep to all of `allowed`, and break one of `refused`. Nothing if that cannot be told. */
export function textsOutside(allowed: string[], refused: string[], minLength = 0): string[] | undefined {
  const { DFA, Words, getIntersectionWordSets } = refa();
  try {
    const others = DFA.fromFA(automatonOf(refused));
    others.complement();
    const long = minLength > 0 ? [`[^]{${minLength}}`] : [];
    const texts: string[] = [];
    for (const words of getIntersectionWordSets(automatonOf([...allowed, ...long]), others)) {
      texts.push(Words.fromUnicodeToString(Words.pickMostReadableWord(words)));
      if (texts.length === MAX_TEXTS) break;
    }
    return texts;
  } catch {
    // A lookaround, a backreference, or too many states.
    return undefined;
  }
}
