// A run's causes as text, for the terminal and for Markdown.
import { type Finding, isError, placeOf } from '../check/finding.js';
import { listOf, plural, printable, shorten } from '../support/text.js';
import { answerOf, exchangeLines, failureLines, verdictLine } from './failure.js';
import { type Cause, SECTIONS, type Section, type TransactionResult, type VerifyResult } from './result.js';
import { type Colors, findingLines } from './terminal.js';

export const HEADINGS: Record<Section, string> = {
  mismatch: 'Where the provider breaks the spec',
  looser: 'Where the spec is looser than the provider, or silent',
  unreached: 'What Troth could not reach',
  withheld: 'What was withheld, to harm nothing that this run did not create',
};

export const WITHHELD_ADVICE =
  'Name one with --operation to send it, or add --allow-destructive where the data may be lost.';

/** How many causes of a section a long report shows in full, and how many at all. */
const ROOM: Record<Section, { full: number; shown: number }> = {
  mismatch: { full: 4, shown: 50 },
  looser: { full: 2, shown: 8 },
  unreached: { full: 2, shown: 10 },
  withheld: { full: 0, shown: 10 },
};
/** A report with more causes is long. */
const FEW_CAUSES = 15;
const MAX_DIFF_LINES = 16;

export interface Part {
  section: Section;
  heading: string;
  /** Each with whether there is room for all of it. */
  shown: { cause: Cause; isFull: boolean }[];
  /** Says what there was no room for. */
  rest?: string;
}

export function countPhrase(causes: Cause[]): string {
  const operations = new Set(causes.flatMap((cause) => [...cause.operations, ...cause.blocks]));
  return `${plural(causes.length, 'cause')}, ${plural(operations.size, 'operation')}`;
}

/** The sections that have causes, cut to what can be read unless `showsAll`. */
export function partsOf(causes: Cause[], showsAll: boolean): Part[] {
  const isShort = showsAll || causes.length <= FEW_CAUSES;
  return SECTIONS.flatMap((section) => {
    const own = causes.filter((cause) => cause.section === section);
    const { full, shown } = isShort ? { full: Infinity, shown: Infinity } : ROOM[section];
    const left = own.slice(shown);
    const failing = left.filter(({ fails }) => fails).flatMap(({ operations }) => operations);
    const ofFailing = failing.length > 0 ? ` These fail: ${listOf([...new Set(failing)], 'and', 5)}.` : '';
    const part = {
      section,
      heading: `${HEADINGS[section]} (${countPhrase(own)})`,
      shown: own.slice(0, shown).map((cause, index) => ({ cause, isFull: index < full && !cause.isFolded })),
      rest:
        left.length > 0
          ? `There is more, which --details and -r html list: ${countPhrase(left)}.${ofFailing}`
          : undefined,
    };
    return own.length > 0 ? [part] : [];
  });
}

/** The transaction that shows a cause, with what belongs to its other causes left out. */
export function exampleOf({ transactions }: VerifyResult, cause: Cause): TransactionResult {
  const result = transactions[cause.transactions[0] ?? 0] as TransactionResult;
  const others = result.findings.filter((finding) => isError(finding) && !cause.findings.includes(finding));
  const isAlone = others.every((finding) => finding.in !== 'body');
  const isOfAnswer = cause.findings.some((finding) => finding.in !== 'body') || others.length === 0;
  return {
    ...result,
    findings: cause.findings,
    diff: isAlone && cause.section !== 'unreached' ? result.diff : undefined,
    note: isOfAnswer ? result.note : undefined,
    blocks: cause.blocks.length > 0 ? cause.blocks : isOfAnswer ? result.blocks : undefined,
  };
}

/** Whether a cause is told by a request and its answer, and not by a title and a list. */
export const isOfExchange = ({ section, fails }: Cause): boolean =>
  fails || section === 'mismatch' || section === 'looser';

export function alsoPhrase({ operations }: Cause, limit: number): string | undefined {
  const others = operations.slice(1);
  return others.length > 0
    ? `the same in: ${listOf(others, 'and', limit)} (${operations.length} operations in all)`
    : undefined;
}

function configLines({ config }: Cause, colors: Colors): string[] {
  const lines = config?.split('\n').map((line) => `    ${printable(line)}`) ?? [];
  return config ? [`  ${colors.dim('to lift it, in troth.config.yaml:')}`, ...lines] : [];
}

function briefLines(example: TransactionResult, colors: Colors): string[] {
  const { findings, blocks } = example;
  const answer = (example.response?.status ?? 0) >= 400 ? answerOf(example) : undefined;
  return [
    ...findingLines(answer ? findings.filter((finding) => finding.in !== 'status') : findings, colors),
    ...(answer ? [`  ${colors.dim(`answer: ${printable(shorten(answer, 160))}`)}`] : []),
    ...(blocks ? [`  ${printable(`blocks ${plural(blocks.length, 'operation')}: ${listOf(blocks, 'and', 2)}`)}`] : []),
    ...(example.replay
      ? failureLines(
          { ...example, findings: [], diff: [], note: undefined, curl: undefined, blocks: undefined },
          colors,
        )
      : []),
  ];
}

export interface Style {
  colors: Colors;
  isFull: boolean;
  /** Whether to add the request and the response. */
  details?: boolean;
}

/** The first line says what it is about, and the others are indented. */
export function causeLines(result: VerifyResult, cause: Cause, { colors, isFull, details }: Style): string[] {
  const limit = details ? Infinity : isFull ? 20 : 3;
  const example = exampleOf(result, cause);

  if (!isOfExchange(cause)) {
    const operations = [...cause.operations, ...cause.blocks];
    const list = `${plural(operations.length, 'operation')}: ${listOf(operations, 'and', Math.max(limit, 8))}`;
    return [printable(cause.title), `  ${printable(list)}`, ...configLines(cause, colors)];
  }

  if (cause.isFolded && !details) {
    const [finding] = cause.findings as [Finding];
    const such = `such as ${placeOf(finding)} of ${example.operation}`;
    return [`${colors.red('FAIL ')} ${printable(`${finding.code}: ${cause.title}`)}  ${colors.dim(printable(such))}`];
  }

  const isCut = !details && result.causes.length > FEW_CAUSES;
  const diff = isCut && (example.diff?.length ?? 0) > MAX_DIFF_LINES ? undefined : example.diff;
  const also = alsoPhrase(cause, limit);
  const headline = verdictLine(cause.fails ? example : { ...example, status: 'warning' }, colors);
  const told = cause.fails ? failureLines({ ...example, diff }, colors) : findingLines(cause.findings, colors);
  return [
    headline,
    ...(isFull ? told : briefLines(example, colors)),
    ...(also ? [`  ${printable(also)}`] : []),
    ...configLines(cause, colors),
    ...(details && cause.fails ? exchangeLines(example) : []),
  ];
}

/** The warnings of a run, without the one that its last section spells out. */
export const warningsOf = ({ warnings }: VerifyResult): string[] =>
  warnings.filter((text) => !text.endsWith(WITHHELD_ADVICE));
