// Runs the probes, the gravest kinds first, and turns what they find into results.
import { isError } from '../../check/finding.js';
import type { TransactionResult } from '../../report/result.js';
import { labelOf, type Operation } from '../../spec/model.js';
import { getOrCreate } from '../../support/memo.js';
import { unique } from '../../support/values.js';
import { statusOf } from '../../verify/send.js';
import { shortHash } from '../changes.js';
import { type Fixture, ifConclusive, withFixture } from '../fixture.js';
import { replayedChanges, replayOf } from '../replay.js';
import { curlOf, failureOf, summaryOf, warningsOf } from '../results.js';
import { isOutOfTime, type Run, stopOf, type Template } from '../run.js';
import { type Fault, levelled } from '../verdict.js';
import { listProbes } from './lists.js';
import { accessProbes } from './other-user.js';
import { parentProbes } from './parents.js';
import { type Breach, breach, operationOf, type Probe, type Subject, subjectsOf } from './probe.js';
import { raceProbes } from './races.js';
import { fieldProbes } from './server-owned.js';
import { stateProbes } from './transitions.js';
import { writeProbes } from './writes.js';

interface Planned {
  id: string;
  subject: Subject;
  probe: Probe;
}

/** What the probes of one operation have come to. */
interface Tally {
  passed: number;
  warnings: Fault[];
  duration: number;
}

export interface Probed {
  results: TransactionResult[];
  /** How many the budget had no room for. */
  unsent: number;
}

function plan(run: Run): Planned[] {
  const subjects = subjectsOf(run);
  const probedLists = new Map<Template, Subject>();
  const kinds: ((subject: Subject) => Probe[])[] = [
    (subject) =>
      run.session.otherUser ? accessProbes(subject, run.accessOf(subject.creator.step.plan.operation)) : [],
    fieldProbes,
    parentProbes,
    writeProbes,
    (subject) => listProbes(subject, probedLists),
    raceProbes,
    (subject) => stateProbes(run, subject),
  ];
  const idOf = (subject: Subject, { checks, template, variant }: Probe): string =>
    shortHash([checks, labelOf(operationOf(subject.creator)), labelOf(operationOf(template)), variant].join());

  return kinds
    .flatMap((kind) =>
      subjects.flatMap((subject) => kind(subject).map((probe) => ({ id: idOf(subject, probe), subject, probe }))),
    )
    .filter(({ probe }) => probe.checks.some((check) => run.levelOf(operationOf(probe.template), check) !== 'off'))
    .filter(({ id }) => !run.replay || id === run.replay.probe);
}

const keyOf = ({ check, sent, finding }: Breach): string =>
  [labelOf(operationOf(sent)), check, finding.name, finding.pointer, finding.constraint].join(' ');

/** A crash on the way, in an operation that has shown none. Races and states judge their own. */
function crashIn({ run, exchanges }: Fixture, { checks }: Probe): Breach[] {
  const isNew = (operation: Operation): boolean =>
    !['server-error', 'extreme-value'].some((check) => run.reported.has(`${labelOf(operation)} ${check}`));
  const sent = exchanges.find((next) => (statusOf(next) >= 500 || !next.response) && isNew(operationOf(next)));
  if (!sent || checks.includes('race') || checks.includes('state-change')) return [];

  const record = sent.step.aims.at(-1)?.record;
  const evidence = [...exchanges.filter(({ created }) => created && created === record), sent];
  const outcome = sent.response ? `the server error ${statusOf(sent)}` : 'no answer';
  return [breach('server-error', sent, evidence, `${outcome}${sent.step.sender ? ', for another user' : ''}`)];
}

/** Nothing if the probe could not be set up. */
function attempt(run: Run, probe: Probe): Promise<Breach[] | undefined> {
  return withFixture(run, async (fixture) => {
    const breaches = await ifConclusive(() => probe.run(fixture));
    const crashes = crashIn(fixture, probe);
    return breaches || crashes.length > 0 ? [...(breaches ?? []), ...crashes] : undefined;
  });
}

/** A failure must come again on other records, so that no other client's write and no slow index is blamed. */
async function confirmed(run: Run, probe: Probe, breaches: Breach[]): Promise<Breach[]> {
  const isSure = ({ finding }: Breach): boolean => !isError(finding) || probe.checks.includes('race');
  const again = breaches.every(isSure) || run.replay ? undefined : await attempt(run, probe);
  const isCutShort = !!stopOf(run) || isOutOfTime(run);
  return !again || isCutShort
    ? breaches
    : breaches.filter((next) => isSure(next) || again.map(keyOf).includes(keyOf(next)));
}

const faultOf = (found: Breach): Fault => ({
  check: found.check,
  key: keyOf(found),
  finding: found.finding,
  hint: found.hint,
});

function describe(
  run: Run,
  { id, subject, probe }: Planned,
  { sent, evidence, change }: Breach,
  faults: Fault[],
): TransactionResult {
  const preludes = (probe.template.prelude ?? []).map(({ template }) => template);
  const operations = unique([subject.creator, probe.template, ...preludes, ...evidence].map(operationOf));
  const requests = operations
    .filter((operation) => run.templates.has(operation))
    .map((operation) => ({ operation, changes: change && operation === operationOf(probe.template) ? [change] : [] }));
  const failure = failureOf(run, sent.step, 'probes', faults, replayOf(run, requests, id));
  return { ...failure, curl: evidence.map(({ step }) => curlOf(run, step, faults)).join('\n') };
}

export async function exploreProbes(run: Run, maxPerSubject: number): Promise<Probed> {
  for (const request of run.replay?.requests ?? []) {
    const template = run.templates.get(request.operation);
    for (const change of template ? replayedChanges(template, request) : []) template?.refused.add(change);
  }

  const planned = plan(run);
  const failures: TransactionResult[] = [];
  const tallies = new Map<Subject, Tally>();
  const counts = new Map<Subject, number>();
  const known = new Set<string>();
  let unsent = 0;

  for (const next of planned) {
    const { subject, probe } = next;
    counts.set(subject, (counts.get(subject) ?? 0) + 1);
    if (stopOf(run) || isOutOfTime(run) || Number(counts.get(subject)) > maxPerSubject) {
      unsent++;
      continue;
    }

    const started = performance.now();
    const attempted = await attempt(run, probe);
    if (!attempted) continue;
    const breaches = await confirmed(
      run,
      probe,
      attempted.filter((found) => !known.has(keyOf(found))),
    );
    const tally = getOrCreate(tallies, subject, (): Tally => ({ passed: 0, warnings: [], duration: 0 }));
    const before = failures.length;
    run.cases++;

    // What one operation gets wrong in one way is one failure.
    const groups = new Map<string, { first: Breach; faults: Fault[] }>();
    for (const found of breaches) {
      const isNew = !known.has(keyOf(found));
      known.add(keyOf(found));
      if (found.check === 'server-error') run.reported.add(`${labelOf(operationOf(found.sent))} server-error`);
      for (const fault of isNew ? levelled(run, operationOf(found.sent), [faultOf(found)]) : []) {
        const key = `${labelOf(operationOf(found.sent))} ${found.check}`;
        if (isError(fault.finding)) getOrCreate(groups, key, () => ({ first: found, faults: [] })).faults.push(fault);
        else tally.warnings.push(withOperation(fault, found, subject));
      }
    }
    for (const { first, faults } of groups.values()) failures.push(describe(run, next, first, faults));
    if (failures.length === before) tally.passed++;
    tally.duration += performance.now() - started;
  }

  const summaries = [...tallies]
    .filter(([, { passed, warnings }]) => passed + warnings.length > 0)
    .map(([{ creator }, { passed, warnings, duration }]) =>
      summaryOf(creator.step, 'probes', {
        status: 'pass',
        findings: warningsOf(run, creator.step, warnings),
        cases: passed,
        duration: Math.round(duration),
      }),
    );
  return { results: [...summaries, ...failures], unsent };
}

/** A warning stands under the operation that creates the records, so it names its own. */
function withOperation(fault: Fault, { sent }: Breach, { creator }: Subject): Fault {
  if (operationOf(sent) === operationOf(creator)) return fault;
  return {
    ...fault,
    finding: { ...fault.finding, message: `${fault.finding.message}, in ${labelOf(operationOf(sent))}` },
  };
}
