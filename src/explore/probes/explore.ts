// Runs the probes, the gravest kinds first, and turns what they find into results.
import { isError } from '../../check/finding.js';
import type { TransactionResult } from '../../report/result.js';
import { labelOf, type Operation } from '../../spec/model.js';
import { TrothError } from '../../support/errors.js';
import { getOrCreate } from '../../support/memo.js';
import { listOf } from '../../support/text.js';
import { unique } from '../../support/values.js';
import { statusOf } from '../../verify/send.js';
import { shortHash } from '../changes.js';
import { type Fixture, ifConclusive, NO_BUDGET, withFixture } from '../fixture.js';
import { replayedChanges, replayOf } from '../replay.js';
import { curlOf, failureOf, summaryOf, warningsOf } from '../results.js';
import { type Run, stopOf, type Template } from '../run.js';
import { type Fault, levelled } from '../verdict.js';
import { isOtherKnown } from './counterparts.js';
import { holdersOf } from './holders.js';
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
  count: number;
  passed: number;
  warnings: Fault[];
  gaps: string[];
  duration: number;
}

export interface Probed {
  results: TransactionResult[];
  errors: string[];
  warnings: string[];
}

const UNKNOWN_USER =
  'The provider answers the second user as it answers a request with no credentials, so access was not checked. Check --other-login or --other-auth.';
const IDLE_USER = 'The second user tried nothing, because the run had no record of its own to try.';
const NOT_REPLAYED =
  '--replay names a probe that this run does not have, or could not set up. Copy the whole command from the failure, with its second user if it has one.';

function plan(run: Run): Planned[] {
  const subjects = subjectsOf(run);
  const probedLists = new Map<Template, Subject>();
  const kinds: ((subject: Subject) => Probe[])[] = [
    (subject) =>
      run.session.otherUser ? accessProbes(subject, run.accessOf(subject.creator.step.plan.operation)) : [],
    fieldProbes,
    parentProbes,
    (subject) => writeProbes(subject, holdersOf(subject.creator, subjects)),
    (subject) => listProbes(subject, probedLists),
    (subject) => raceProbes(subject, holdersOf(subject.creator, subjects)),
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

/** What one try of a probe has come to. There are no breaches if it could not be set up. */
interface Outcome {
  breaches?: Breach[];
  gaps: string[];
}

async function attempt(run: Run, probe: Probe, isPatient = false): Promise<Outcome> {
  const outcome = await withFixture(run, async (fixture): Promise<Outcome> => {
    fixture.isPatient = isPatient;
    const breaches = await ifConclusive(() => probe.run(fixture));
    const crashes = crashIn(fixture, probe);
    return { breaches: crashes.length > 0 ? [...(breaches ?? []), ...crashes] : breaches, gaps: [...fixture.gaps] };
  });
  return outcome ?? { gaps: [] };
}

/** A failure must come again on other records, so that no other client's write and no slow index is blamed. */
async function confirmed(run: Run, probe: Probe, breaches: Breach[]): Promise<Breach[]> {
  const isSure = ({ finding }: Breach): boolean => !isError(finding) || probe.checks.includes('race');
  if (breaches.every(isSure) || run.replay) return breaches;
  const { breaches: again, gaps } = await attempt(run, probe, true);
  const isCutShort = !again || gaps.includes(NO_BUDGET) || !!stopOf(run);
  return isCutShort ? breaches : breaches.filter((next) => isSure(next) || again.map(keyOf).includes(keyOf(next)));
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
  const templates = [probe.template, ...evidence.flatMap((next) => run.templates.get(operationOf(next)) ?? [])];
  const preludes = templates.flatMap(({ prelude = [] }) => prelude.map(({ template }) => template));
  const operations = unique([subject.creator, probe.template, ...preludes, ...evidence].map(operationOf));
  const requests = operations
    .filter((operation) => run.templates.has(operation))
    .map((operation) => ({ operation, changes: change && operation === operationOf(probe.template) ? [change] : [] }));
  const failure = failureOf(run, sent.step, 'probes', faults, replayOf(run, requests, id));
  return { ...failure, curl: evidence.map(({ step }) => curlOf(run, step, faults)).join('\n') };
}

/** A warning stands under the operation that creates the records, so it names its own. */
function withOperation(fault: Fault, { sent }: Breach, { creator }: Subject): Fault {
  if (operationOf(sent) === operationOf(creator)) return fault;
  return {
    ...fault,
    finding: { ...fault.finding, message: `${fault.finding.message}, in ${labelOf(operationOf(sent))}` },
  };
}

/** What one operation gets wrong in one way is one failure. */
function sortOut(run: Run, planned: Planned, breaches: Breach[]): { failures: TransactionResult[]; warnings: Fault[] } {
  const groups = new Map<string, { first: Breach; faults: Fault[] }>();
  const warnings: Fault[] = [];
  for (const found of breaches) {
    const key = `${labelOf(operationOf(found.sent))} ${found.check}`;
    const faults = run.reported.has(keyOf(found)) ? [] : levelled(run, operationOf(found.sent), [faultOf(found)]);
    run.reported.add(keyOf(found)).add(key);
    for (const fault of faults) {
      if (isError(fault.finding)) getOrCreate(groups, key, () => ({ first: found, faults: [] })).faults.push(fault);
      else warnings.push(withOperation(fault, found, planned.subject));
    }
  }
  return { failures: [...groups.values()].map(({ first, faults }) => describe(run, planned, first, faults)), warnings };
}

function summariesOf(run: Run, tallies: Map<Subject, Tally>): TransactionResult[] {
  return [...tallies]
    .filter(([, { passed, warnings }]) => passed + warnings.length > 0)
    .map(([{ creator }, { passed, warnings, duration }]) =>
      summaryOf(creator.step, 'probes', {
        status: 'pass',
        findings: warningsOf(run, creator.step, warnings),
        cases: passed,
        duration: Math.round(duration),
      }),
    );
}

function gapsOf(tallies: Map<Subject, Tally>): string[] {
  return unique([...tallies.values()].flatMap(({ gaps }) => gaps)).map((reason) => {
    const creators = [...tallies]
      .filter(([, { gaps }]) => gaps.includes(reason))
      .map(([{ creator }]) => labelOf(operationOf(creator)));
    return `The records of ${listOf(creators, 'and', 3)} were not probed in full, because ${reason}.`;
  });
}

/** A second user whom the provider does not know is refused everything, which proves nothing. */
async function doubtsOfOtherUser(run: Run, planned: Planned[]): Promise<Pick<Probed, 'errors' | 'warnings'>> {
  if (!run.session.otherUser || run.replay) return { errors: [], warnings: [] };
  const hasUse = planned.some(({ probe }) => probe.checks.includes('other-user'));
  const isKnown = hasUse ? await withFixture(run, isOtherKnown) : undefined;
  return { errors: isKnown === false ? [UNKNOWN_USER] : [], warnings: hasUse ? [] : [IDLE_USER] };
}

export async function exploreProbes(run: Run, maxPerSubject: number): Promise<Probed> {
  for (const request of run.replay?.requests ?? []) {
    const template = run.templates.get(request.operation);
    for (const change of template ? replayedChanges(template, request) : []) template?.refused.add(change);
  }
  const planned = plan(run);
  const { errors, warnings } = await doubtsOfOtherUser(run, planned);
  const failures: TransactionResult[] = [];
  const tallies = new Map<Subject, Tally>();

  for (const next of planned.filter(({ probe }) => errors.length === 0 || !probe.checks.includes('other-user'))) {
    const tally = getOrCreate(
      tallies,
      next.subject,
      (): Tally => ({ count: 0, passed: 0, warnings: [], gaps: [], duration: 0 }),
    );
    const started = performance.now();
    const hasRoom = tally.count++ < maxPerSubject;
    const { breaches, gaps }: Outcome = hasRoom ? await attempt(run, next.probe) : { gaps: [NO_BUDGET] };
    tally.gaps.push(...gaps);
    if (!breaches) continue;

    const fresh = breaches.filter((found) => !run.reported.has(keyOf(found)));
    const sorted = sortOut(run, next, await confirmed(run, next.probe, fresh));
    failures.push(...sorted.failures);
    tally.warnings.push(...sorted.warnings);
    tally.passed += Number(sorted.failures.length === 0);
    tally.duration += performance.now() - started;
    run.cases++;
  }

  if (run.replay && run.cases === 0 && !stopOf(run)) throw new TrothError('usage', NOT_REPLAYED);
  return { results: [...summariesOf(run, tallies), ...failures], errors, warnings: [...warnings, ...gapsOf(tallies)] };
}
