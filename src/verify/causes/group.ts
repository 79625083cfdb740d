// Folds a run's results into causes, so that what is wrong in forty operations for one reason is told once.
import { type Finding, isError, placeOf } from '../../check/finding.js';
import { type Cause, hasFailed, SECTIONS, type Section, type TransactionResult } from '../../report/result.js';
import { getOrCreate } from '../../support/memo.js';
import { splitPointer } from '../../support/pointer.js';
import { type Fields, minBy, typeOf, unique } from '../../support/values.js';
import { foldedTitle, harmlessKindOf, rankByHarm } from './harm.js';
import type { Obstacle } from './obstacles.js';
import { configLinesOf } from './remedies.js';

/** A cause while it is gathered. */
interface Group {
  section: Section;
  title?: string;
  /** Set for failures that harm nobody. */
  kind?: string;
  fails: boolean;
  /** Each transaction that shows it, with the findings in which it does. */
  shownBy: Map<TransactionResult, Finding[]>;
  blocks: string[];
  remedies: Fields[];
}

/** The spec allows what the provider refuses, or is silent on what it sends. */
const OF_A_LOOSE_SPEC = /^(repaired|rejects-valid)$/;
const OF_A_SILENT_SPEC = /^(undocumented|undocumented-status|unchecked|status)$/;

/** The same for findings that one change of the provider or of the spec would mend. */
function keyOf(result: TransactionResult, finding: Finding): unknown[] {
  const { code, side, name, pointer, message, constraint = '', spec, actual } = finding;
  const status = result.response?.status ?? 0;
  const place = spec && `${spec.file}#${spec.pointer}`;

  if (result.interaction !== undefined) return [result.name, code, finding.in, name, pointer];
  if (code === 'repaired' || code === 'unchecked' || finding.in === 'connection' || finding.in === 'hook')
    return [code, message];
  if (code === 'undocumented') return [code];
  if (code === 'other-user' && !isError(finding)) return [code, message];
  if (code === 'extreme-value') return [code, status, finding.in, message];
  // One error handler or parser answers for all operations.
  if (side === 'request')
    return [
      code,
      status >= 400 && status,
      name,
      pointer,
      message,
      /^(malformed|media-type)$/.test(constraint) || place,
    ];
  if (code === 'server-error') return [code, result.operation];
  if (finding.in === 'status') return [code, actual, message.includes(' is not documented;') || result.operation];
  if (code === 'media-type') return [code, message];
  if (/Properties$/.test(code)) return [code, place, splitPointer(pointer).at(-1)];
  return [code, finding.in, place ?? [result.operation, pointer], code === 'type' && typeOf(actual)];
}

function sectionOf(finding: Finding): Section {
  const isLoose = OF_A_LOOSE_SPEC.test(finding.code) || (!isError(finding) && OF_A_SILENT_SPEC.test(finding.code));
  return isLoose ? 'looser' : 'mismatch';
}

const newGroup = (section: Section, title?: string): Group => ({
  section,
  title,
  fails: false,
  shownBy: new Map(),
  blocks: [],
  remedies: [],
});

function groupFindings(results: TransactionResult[], obstacles: Map<TransactionResult, Obstacle>): Group[] {
  const groups = new Map<string, Group>();
  for (const result of results.filter(({ status }) => status !== 'known')) {
    const isObstructed = obstacles.get(result)?.key !== undefined;
    // Of a refusal, only a body that breaks the spec is a cause of its own.
    const isOwnCause = (finding: Finding): boolean => !isObstructed || (isError(finding) && finding.in !== 'status');
    // The exploration has gathered what one fault of a request explains, under one case that shows it.
    const ofRequest = result.findings.filter(({ side }) => result.check && side === 'request');
    const together = ofRequest.map((finding) => keyOf(result, finding));

    for (const finding of result.findings.filter(isOwnCause)) {
      const kind = harmlessKindOf(result, finding);
      const key = JSON.stringify([
        finding.severity,
        kind ?? [keyOf(result, finding), ofRequest.includes(finding) && finding.code !== 'extreme-value' && together],
      ]);
      const group = getOrCreate(groups, key, () => ({ ...newGroup(sectionOf(finding)), kind }));
      group.fails = isError(finding);
      // A list shows one fault in each of its items.
      if (!group.shownBy.has(result)) group.shownBy.set(result, [finding]);
    }
  }

  // What always occurs together is read together.
  const positions = new Map(results.map((result, index) => [result, index]));
  const together = new Map<string, Group>();
  for (const group of groups.values()) {
    const key = [
      group.section,
      group.fails,
      ...[...group.shownBy.keys()].map((result) => positions.get(result)),
    ].join();
    const first = getOrCreate(together, key, () => group);
    if (first !== group) for (const [result, findings] of group.shownBy) first.shownBy.get(result)?.push(...findings);
  }
  return [...together.values()];
}

function groupObstacles(results: TransactionResult[], obstacles: Map<TransactionResult, Obstacle>): Group[] {
  const groups = new Map<string, Group>();
  const byOperation = new Map<string, Group>();
  const blocked = results.filter(({ blockedBy }) => blockedBy !== undefined);

  for (const result of [...results.filter(({ blockedBy }) => blockedBy === undefined), ...blocked]) {
    const { key, title, remedy } = obstacles.get(result) ?? {};
    const blocker = byOperation.get(result.blockedBy ?? '');
    if (blocker) blocker.blocks.push(result.operation);
    if (blocker || key === undefined) continue;

    const group = getOrCreate(groups, key, () => newGroup(result.withheld ? 'withheld' : 'unreached', title));
    group.shownBy.set(
      result,
      result.findings.filter((finding) => finding.in === 'status'),
    );
    group.fails ||= hasFailed(result);
    if (remedy) group.remedies.push(remedy);
    if (result.status !== 'skip') byOperation.set(result.operation, group);
  }

  // A failure that the baseline knows is worth a line only for what it blocks.
  const isKnown = ({ shownBy }: Group): boolean => [...shownBy.keys()].every(({ status }) => status === 'known');
  return [...groups.values()].filter((group) => !isKnown(group) || group.blocks.length > 0);
}

function titleOf({ operation, response }: TransactionResult, [first, ...others]: Finding[], section: Section): string {
  if (!first || section === 'unreached') return `${operation} is refused with ${response?.status}`;
  const place = first.in === 'status' || first.in === 'route' ? operation : placeOf(first);
  return `${place}: ${first.message}${others.length > 0 ? ` (and ${others.length} more)` : ''}`;
}

function causeOf(
  { section, title, kind, fails, shownBy, blocks, remedies }: Group,
  positions: Map<TransactionResult, number>,
): Cause {
  const results = [...shownBy.keys()];
  // The clearest example has little else wrong with it.
  const costOf = (result: TransactionResult): number =>
    (fails && !hasFailed(result) ? 1000 : 0) + result.findings.filter(isError).length - (result.blocks?.length ?? 0);
  const example = minBy(results, costOf) as TransactionResult;
  const isFolded = kind !== undefined && results.length > 1;
  const findings = kind ? example.findings : (shownBy.get(example) ?? []);
  const ordered = [example, ...results.filter((result) => result !== example)];

  return {
    section,
    title: isFolded ? foldedTitle(kind, shownBy) : (title ?? titleOf(example, findings, section)),
    fails,
    operations: unique(ordered.map(({ operation }) => operation)),
    blocks: unique(blocks),
    findings,
    transactions: ordered.map((result) => positions.get(result) as number),
    config: configLinesOf(remedies),
    ...(isFolded && { isFolded }),
  };
}

const weightOf = ({ operations, blocks }: Cause): number => operations.length + blocks.length;
const rankOf = ({ section, findings }: Cause): number =>
  section === 'mismatch' || section === 'looser' ? rankByHarm(findings) : 0;

/** In the order of a report. Each result is given the title of its first cause. */
export function causesOf(results: TransactionResult[], obstacles: Map<TransactionResult, Obstacle>): Cause[] {
  const positions = new Map(results.map((result, index) => [result, index]));
  const groups = [...groupFindings(results, obstacles), ...groupObstacles(results, obstacles)];
  const isLesser = ({ fails, section }: Cause): number => Number(!fails && section !== 'unreached');
  const causes = groups
    .map((group) => causeOf(group, positions))
    .sort(
      (a, b) =>
        SECTIONS.indexOf(a.section) - SECTIONS.indexOf(b.section) ||
        isLesser(a) - isLesser(b) ||
        rankOf(a) - rankOf(b) ||
        weightOf(b) - weightOf(a) ||
        Number(b.fails) - Number(a.fails),
    );

  for (const { title, transactions } of causes.toSorted((a, b) => Number(b.fails) - Number(a.fails)))
    for (const index of transactions) (results[index] as TransactionResult).cause ??= title;
  for (const result of results.filter(({ blockedBy }) => blockedBy !== undefined))
    result.cause ??= causes.find(({ blocks }) => blocks.includes(result.operation))?.title;
  return causes;
}
