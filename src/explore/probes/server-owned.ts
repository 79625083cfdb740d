// A client cannot set a field that the spec only shows.

import { recordIn } from '../../resources/bodies.js';
import { idOf } from '../../resources/key-fields.js';
import { isReserved, isResponseOnly } from '../../resources/server-owned.js';
import { recordView } from '../../resources/views.js';
import {
  isAddressField,
  isIdOrIds,
  isOwnerRole,
  isPrivilege,
  isUserRole,
  isVolatileField,
} from '../../resources/words.js';
import { wordsOf } from '../../schema/generate/names.js';
import { propertiesOf } from '../../schema/layout.js';
import { variantsOf } from '../../schema/shape.js';
import { isWithheld } from '../../schema/structure.js';
import { accepts } from '../../schema/validate.js';
import { isFreeText } from '../../schema/vary/edge.js';
import { unusedValue } from '../../schema/vary/unused.js';
import { withPart } from '../../schema/vary/vary.js';
import { labelOf } from '../../spec/model.js';
import type { Schema } from '../../spec/schema.js';
import { stringifyJson } from '../../support/json.js';
import { deepEqual, type Fields, own } from '../../support/values.js';
import { currentBody, replaceBody } from '../../verify/edit.js';
import { payloadOf } from '../../verify/records/changed.js';
import { isSameValue, type KnownRecord } from '../../verify/records/store.js';
import { isAccepted } from '../../verify/send.js';
import { pointerOf } from '../change.js';
import { createAfter, draftCreate, draftOn, type Fixture, ifConclusive, needs, readerOf, send } from '../fixture.js';
import type { Template } from '../run.js';
import type { Sent } from '../send.js';
import { isDenied } from './attempts.js';
import { asOther, counterpartOf } from './counterparts.js';
import { isShownAs, newWord, recordInputsOf, recordPathOf } from './fields.js';
import { type Breach, breach, isUpdate, type Probe, type Subject } from './probe.js';

interface Forgery {
  name: string;
  schema: Schema;
  value: unknown;
  /** Whether the spec or the field's name says that it is the server's, and not only the silence of requests. */
  isCertain: boolean;
}

/** A write, and what its record shows afterwards. */
interface Written {
  record: KnownRecord;
  sent: Sent;
  evidence: Sent[];
  shown?: Fields;
}

const MAX_SINGLE_TRIES = 8;
const LONG_AGO = ['2001-02-03T04:05:06Z', '2001-02-03'];

function namesOwner(name: string): boolean {
  const stem = wordsOf(name).replace(/_id$/, '');
  return (
    isOwnerRole(stem) || stem === 'tenant' || (isUserRole(stem) && !/admin|name|login|^(total|num|is|has)_/.test(stem))
  );
}

function ownedFieldsOf({ resource }: Subject, { step }: Template): Omit<Forgery, 'value'>[] {
  const { record } = recordView(resource);
  const inputs = new Map(recordInputsOf(step).map((input) => [input.name, input]));
  return [...(record ? propertiesOf(record) : [])].flatMap(([name, schema]) => {
    const isMarked = isWithheld(schema, 'request');
    const isOwned = !inputs.has(name) && (isMarked || isResponseOnly(resource, name));
    // With another key or parent, the record could not be found again.
    const isKeyLike = isIdOrIds(name) && !namesOwner(name) && !isPrivilege(name);
    const isDerived = isAddressField(name) || (isVolatileField(name) && !isPrivilege(name));
    return isOwned && !isKeyLike && !isDerived
      ? [{ name, schema, isCertain: isMarked || isReserved(resource, name) }]
      : [];
  });
}

function otherValueFor({ run }: Fixture, name: string, schema: Schema, usual: unknown): unknown {
  const shapes = variantsOf(schema);
  const listed = shapes.flatMap((shape) => shape.enum ?? []).reverse();
  const isText = shapes.some((shape) => shape.types.includes('string') && isFreeText(shape));
  const texts = isText ? [/role/i.test(name) ? 'admin' : newWord(run.session, 0)] : [];
  const times = shapes.some(({ format }) => /^date/.test(format ?? '')) ? LONG_AGO : [];
  // The id of a role must be one that exists.
  const steps = isIdOrIds(name) ? [Number(usual) > 1 ? -1 : 1] : [7919, 1];
  const numbers = /^-?\d+(\.\d+)?$/.test(String(usual ?? 0)) ? steps.map((step) => Number(usual ?? 0) + step) : [];
  const candidates = [
    ...listed,
    ...times,
    ...(typeof usual === 'string' && numbers[0] ? [String(numbers[0])] : []),
    ...texts,
    ...numbers,
    true,
    false,
    ...(isPrivilege(name) ? [['admin']] : []),
  ];
  return candidates.find(
    (value) => value !== null && !deepEqual(value, usual ?? false) && accepts(schema, value, 'response'),
  );
}

async function write(
  fixture: Fixture,
  { creator }: Subject,
  template: Template,
  forgeries: Forgery[],
): Promise<Written | undefined> {
  const made = template === creator ? undefined : await createAfter(fixture, creator, template.prelude);
  const step = await (made ? draftOn(fixture, template, made.record) : draftCreate(fixture, creator));
  const { value, format } = needs(currentBody(step));
  const forged = forgeries.reduce<unknown>(
    (whole, next) => withPart(whole, [...recordPathOf(step), next.name], next.value),
    value,
  );
  replaceBody(step, forged, format);

  const sent = await send(fixture, step);
  const record = made?.record ?? sent.created;
  if (!record || !isAccepted(sent)) return undefined;

  const reader = readerOf(fixture, record);
  const read = reader && (await send(fixture, reader));
  const isLost = !!read && isDenied(read) && forgeries.length > 0;
  // A record that was given away is the second user's to remove.
  if (isLost && record.createdBy && fixture.run.session.otherUser && forgeries.some(({ name }) => namesOwner(name)))
    record.createdBy = asOther(fixture, record.createdBy);
  else if (isLost)
    fixture.run.session.warn(
      `A forged field of ${labelOf(sent.step.plan.operation)} has put the run's ${record.resource.noun} ${idOf(record.fields, record.resource) ?? ''} out of its reach, so it was left behind.`,
    );
  const source = read && !isLost ? read : sent;
  return {
    record,
    sent,
    evidence: [...(made?.setUp ?? []), sent, ...(read ? [read] : [])],
    shown: recordIn(payloadOf(source), record.resource),
  };
}

/** The second user, as their own record names them. Without one it is nobody, so that no real user gets a record. */
async function ownerFor(
  fixture: Fixture,
  { name, schema }: Omit<Forgery, 'value'>,
  { record, shown }: Written,
): Promise<unknown> {
  const { otherUser, random } = fixture.run.session;
  const theirs = otherUser && (await ifConclusive(() => counterpartOf(fixture, record)));
  const value = own(theirs?.fields, name) ?? unusedValue(schema, own(shown, name), random);
  return deepEqual(value, own(shown, name)) ? undefined : value;
}

async function probeFields(fixture: Fixture, subject: Subject, template: Template): Promise<Breach[]> {
  const control = needs(await write(fixture, subject, template, []));
  const { record, shown } = control;
  const keys = [
    idOf(record.fields, record.resource),
    ...(record.key ?? []),
    ...control.sent.step.aims.flatMap(({ values }) => values),
  ];
  const isKey = (name: string): boolean =>
    !namesOwner(name) && !isPrivilege(name) && keys.some((key) => isSameValue(key, own(shown, name)));

  const forgeries: Forgery[] = [];
  for (const field of ownedFieldsOf(subject, template).filter(({ name }) => !isKey(name))) {
    const value = namesOwner(field.name)
      ? await ownerFor(fixture, field, control)
      : otherValueFor(fixture, field.name, field.schema, own(shown, field.name));
    if (value !== undefined) forgeries.push({ ...field, value });
  }
  const hasTaken = ({ name, value }: Forgery, written: Written | undefined): boolean =>
    isShownAs(value, own(written?.shown, name));

  // All at once shows most providers to be sound. An owner goes alone and last, because it takes the record out of reach.
  const others = forgeries.filter(({ name }) => !namesOwner(name));
  const together = others.length > 1 ? await write(fixture, subject, template, others) : undefined;
  const suspects = others.filter((forgery) => !together || hasTaken(forgery, together));
  suspects.sort(
    (a, b) => Number(b.isCertain) - Number(a.isCertain) || Number(isPrivilege(b.name)) - Number(isPrivilege(a.name)),
  );

  const breaches: Breach[] = [];
  for (const forgery of [...suspects.slice(0, MAX_SINGLE_TRIES), ...forgeries.filter(({ name }) => namesOwner(name))]) {
    const { name, schema, value, isCertain } = forgery;
    const wouldBeLost = namesOwner(name) && !fixture.run.session.otherUser;
    if (wouldBeLost && breaches.some(({ finding }) => finding.severity === 'error')) continue;
    const written = await ifConclusive(() => write(fixture, subject, template, [forgery]));
    // The second record of a kind may differ from the first by itself, as in which one is the default.
    if (
      !written ||
      !hasTaken(forgery, written) ||
      hasTaken(forgery, await ifConclusive(() => write(fixture, subject, template, [])))
    )
      continue;

    const reason = isWithheld(schema, 'request') ? 'the spec marks it as readOnly' : 'only answers have it in the spec';
    const message = `a client has set it${namesOwner(name) ? ' to another user' : ` to ${stringifyJson(value)}`}, although ${reason}`;
    const pointer = pointerOf({ path: [...recordPathOf(written.sent.step), name] });
    breaches.push(
      breach('server-owned', written.sent, written.evidence, message, {
        in: 'body',
        pointer,
        at: schema.at,
        isWarning: !isCertain,
      }),
    );
  }
  return breaches;
}

export function fieldProbes(subject: Subject): Probe[] {
  const writes = [subject.creator, ...subject.onRecord.filter(isUpdate)];
  return writes
    .filter((template) => recordInputsOf(template.step).length > 0 && ownedFieldsOf(subject, template).length > 0)
    .map((template) => ({
      checks: ['server-owned'],
      template,
      run: (fixture) => probeFields(fixture, subject, template),
    }));
}
