// In each state that a record can reach, every action on it is answered soundly, and what it says is so.
import { isError } from '../../check/finding.js';
import { textOf } from '../../http/pairs.js';
import { recordIn } from '../../resources/bodies.js';
import { isStatusField } from '../../resources/words.js';
import { labelOf } from '../../spec/model.js';
import { joinPointer } from '../../support/pointer.js';
import { listOf } from '../../support/text.js';
import { own } from '../../support/values.js';
import { payloadOf } from '../../verify/records/changed.js';
import { shows } from '../../verify/records/store.js';
import { isAccepted, statusOf } from '../../verify/send.js';
import {
  createAfter,
  discard,
  draftOn,
  type Fixture,
  ifConclusive,
  letSettle,
  needs,
  play,
  read,
  readerOf,
  send,
} from '../fixture.js';
import type { Move, Run, Template } from '../run.js';
import type { Sent } from '../send.js';
import { movesOn, pathsFrom } from '../states.js';
import { responseFaults } from '../verdict.js';
import { isShownAs, setFields, settableBy } from './fields.js';
import { type Breach, breach, isDelete, isUpdate, operationOf, type Probe, type Subject } from './probe.js';
import { changedFields } from './snapshots.js';

const CHECK = 'state-change';

/** A crash or a wrong answer that no request on a new record has shown. */
function answerBreach({ run }: Fixture, sent: Sent, evidence: Sent[]): Breach | undefined {
  const isNew = (key: string): boolean => !run.reported.has(`${labelOf(operationOf(sent))} ${key}`);
  if (statusOf(sent) >= 500)
    return isNew('server-error')
      ? breach(CHECK, sent, evidence, `the server error ${statusOf(sent)}, for a record in this state`)
      : undefined;

  const fault = responseFaults(sent, undefined).find(
    ({ check, key, finding }) => check === 'wrong-response' && isError(finding) && isNew(key),
  );
  return fault && { check: CHECK, finding: fault.finding, sent, evidence };
}

async function tryMove(fixture: Fixture, { creator }: Subject, path: Move[], move: Move): Promise<Breach | undefined> {
  const { record, setUp } = await createAfter(fixture, creator, path);
  const isReadable = !!readerOf(fixture, record) && !isDelete(move.template);
  await letSettle(fixture);
  const before = isReadable ? await read(fixture, record) : undefined;
  const sent = await play(fixture, move, record);
  const after = isReadable && statusOf(sent) < 500 ? await read(fixture, record) : undefined;
  const evidence = [...setUp, sent, ...(after ? [after.sent] : [])];

  const said = statusOf(sent) === 200 ? recordIn(payloadOf(sent), record.resource) : undefined;
  const isAboutIt = !!said && !move.template.creates && shows(said, record) === true;
  for (const name of Object.keys(after?.fields ?? {}).filter(isStatusField)) {
    const [old, now, told] = [before?.fields, after?.fields, said].map((fields) => textOf(own(fields, name)));
    const site = { in: 'body', pointer: joinPointer('', name) } as const;
    if (!isAccepted(sent) && old !== now)
      return breach(
        'refused-write',
        sent,
        evidence,
        `refused with ${statusOf(sent)}, and yet it went from "${old}" to "${now}"`,
        site,
      );
    const isReported = !!after && fixture.run.reported.has(`${labelOf(operationOf(after.sent))} model value ${name}`);
    if (isAboutIt && !isReported && own(said, name) !== undefined && told !== old && now === old)
      return breach(CHECK, sent, evidence, `the answer says "${told}", and a read still says "${now}"`, site);
  }
  return answerBreach(fixture, sent, [...setUp, sent]) ?? (after && answerBreach(fixture, after.sent, evidence));
}

/** An update that this state does not allow leaves the record as it is. */
async function tryUpdate(
  fixture: Fixture,
  subject: Subject,
  path: Move[],
  template: Template,
): Promise<Breach | undefined> {
  const fields = (await settableBy(fixture, subject, template)).filter(({ kind }) => kind !== 'choice');
  const { record, setUp } = await createAfter(fixture, subject.creator, path);
  const step = await draftOn(fixture, template, record);
  const written = setFields(step, fields, () => 3);
  const before = await read(fixture, record);
  const sent = await send(fixture, step);
  if (isAccepted(sent) || statusOf(sent) >= 500) return answerBreach(fixture, sent, [...setUp, sent]);

  const after = await read(fixture, record);
  const changed = changedFields(needs(before.fields), needs(after.fields)).filter(
    (name) => isShownAs(own(written, name), own(after.fields, name)) && name in written,
  );
  const message = `refused with ${statusOf(sent)}, for the state of the record, and yet ${listOf(changed, 'and', 4)} changed`;
  return changed.length > 0 ? breach('refused-write', sent, [...setUp, sent, after.sent], message) : undefined;
}

async function probeStates(fixture: Fixture, subject: Subject, moves: Move[]): Promise<Breach[]> {
  const breaches: Breach[] = [];
  const tries = [
    ...moves.map((move) => (path: Move[]) => tryMove(fixture, subject, path, move)),
    ...subject.onRecord
      .filter(isUpdate)
      .slice(0, 2)
      .map((template) => (path: Move[]) => tryUpdate(fixture, subject, path, template)),
  ];
  // Adding to a record leads to no state of its own here.
  const isOfStatus = (path: Move[]): boolean =>
    path.filter(({ template }) => template.creates).length === 0 || path.length > 1;
  for await (const path of pathsFrom(fixture.run, subject.creator))
    for (const tryOne of isOfStatus(path) ? tries : []) {
      const found = await ifConclusive(() => tryOne(path));
      await discard(fixture, [...fixture.made]);
      if (found) breaches.push(found);
    }
  return breaches;
}

export function stateProbes(run: Run, subject: Subject): Probe[] {
  const actions = movesOn(run, subject.creator).filter(
    ({ template }) => subject.onRecord.includes(template) && !template.creates,
  );
  const moves = [...actions, ...subject.onRecord.filter(isDelete).map((template) => ({ template, changes: [] }))];
  return actions.length > 0
    ? [{ checks: [CHECK], template: subject.creator, run: (fixture) => probeStates(fixture, subject, moves) }]
    : [];
}
