import { type Finding, isError } from '../check/finding.js';
import { findingAt } from '../check/value.js';
import { GENERATED_HEADER, type HttpResponse } from '../http/message.js';
import { collectionsOf } from '../resources/crud/kept.js';
import { graphOf, has } from '../resources/graph.js';
import { slotsOf } from '../resources/slots.js';
import { saysNoSuchRecord, saysTaken } from '../resources/words.js';
import { EXTREME, SAMPLE } from '../schema/vary/edge.js';
import { type Api, isSuccess, type Operation } from '../spec/model.js';
import { deepEqual, isRecord } from '../support/values.js';
import { hasPlaceholders } from '../verify/credentials.js';
import { remarksOf } from '../verify/repair/complaints.js';
import { type Change, placeKey, pointerOf } from './change.js';
import type { Check } from './checks.js';
import { statesCoercion } from './rules.js';
import type { Run, Template } from './run.js';
import { isAmbiguity, type Sent } from './send.js';

/** One way in which an answer is wrong. Faults with the same key have the same cause. */
export interface Fault {
  check: Check;
  key: string;
  finding: Finding;
  hint?: string;
}

/** The statuses that say what is wrong with each kind of case. */
const FITTING: Record<Change['kind'], number[]> = {
  valid: [],
  invalid: [400, 422],
  credentials: [401, 403],
  'unknown-id': [404, 410],
};
/** A framework or a gateway gives these, whatever the operation. */
const OF_THE_TRANSPORT = [405, 406, 408, 412, 413, 414, 415, 416, 429, 431];
const OF_THE_DATA = [401, 402, 403, 404, 409, 410, 423];

export const lists = ({ responses }: Operation, statuses: number[]): boolean =>
  responses.some(({ status }) => statuses.includes(Number(status)));

/** The change that a verdict is about: the one that is not valid, or else the first. */
export const leadOf = (changes: Change[]): Change | undefined =>
  changes.find(({ kind }) => kind !== 'valid') ?? changes[0];

const kindOfExtreme = (value: unknown): string =>
  typeof value !== 'string' ? 'number' : value.includes('\0') ? 'text' : 'date';

function faultOf(check: Check, changes: Change[], { step }: Sent, outcome: string, hint?: string): Fault {
  const lead = leadOf(changes);
  const others = changes.filter((change) => change !== lead).map((change) => `${placeKey(change)} ${change.label}`);
  const site = {
    side: 'request',
    in: lead?.in ?? 'route',
    name: lead?.name,
    at: lead?.at ?? step.plan.operation.at,
  } as const;
  const message = `${outcome} ${lead?.label ?? 'when sent again'}${others.length > 0 ? `, with ${others.join(' and ')}` : ''}`;
  const constraint = lead?.constraint === SAMPLE ? undefined : lead?.constraint;
  const finding = findingAt(site, check, message, { pointer: lead ? pointerOf(lead) : '', constraint });
  // A provider that coerces does so everywhere, and a kind of extreme that one field cannot take is too much for others.
  const kind = check === 'coerces-types' ? '' : check === 'extreme-value' ? kindOfExtreme(lead?.value) : undefined;
  const key = `${check} ${kind ?? changes.map(placeKey).sort().join()}`.trim();
  return { check, key, finding, hint };
}

const asWarning = (fault: Fault): Fault => ({ ...fault, finding: { ...fault.finding, severity: 'warning' } });

/** Whether a parent is one that clients create, and not a name such as a region, which any value may be. */
function isKeptParent(api: Api, operation: Operation, name: string | undefined, otherwise: boolean): boolean {
  const { roles, byPath } = collectionsOf(api);
  const [path] = roles.get(operation)?.parents.find(([, parameter]) => parameter === name) ?? [];
  const parent = path === undefined ? undefined : byPath.get(path);
  return path === undefined ? otherwise : !!parent && parent.idNames.length > 0 && has(parent, 'create');
}

function unknownIdFault(changes: Change[], sent: Sent, lead: Change): Fault | undefined {
  const { api, operation } = sent.step.plan;
  const slot = slotsOf(operation).find(({ name }) => name === lead.name);
  const resource = slot && graphOf(api).bySlot.get(slot.key);
  const isKept = !!resource && has(resource, 'create');
  const mayCreate =
    slot?.isLast &&
    (sent.response?.status === 201 || (/^(PUT|POST)$/.test(operation.method) && (!isKept || lists(operation, [201]))));
  if (mayCreate || sent.response?.headers[GENERATED_HEADER]) return undefined;
  const isPromised = lists(operation, [404, 410]);
  // Many providers look a record up by its own id alone, so only the nearest id counts.
  const isWrong = slot?.isLast
    ? isPromised || (isKept && operation.method === 'GET')
    : isPromised && slot === slotsOf(operation).at(-1) && isKeptParent(api, operation, lead.name, isKept);
  return isWrong ? faultOf('finds-unknown-id', changes, sent, 'accepted') : undefined;
}

function acceptanceFault(template: Template, changes: Change[], sent: Sent, lead: Change): Fault | undefined {
  if (lead.kind === 'unknown-id') return unknownIdFault(changes, sent, lead);
  if (lead.isCoercible && statesCoercion(sent.step.plan.api.at)) return undefined;
  if (lead.kind === 'invalid')
    return lead.isCoercible
      ? faultOf(
          'coerces-types',
          changes,
          sent,
          'accepted',
          'the provider converts types. If that is meant, add --check coerces-types=off.',
        )
      : faultOf('accepts-invalid', changes, sent, 'accepted');
  if (lead.kind === 'valid') return undefined;
  const fault = faultOf('ignores-credentials', changes, sent, 'accepted');
  if (lead.constraint !== 'wrong' || !hasPlaceholders(template.step)) return fault;
  return asWarning({
    ...fault,
    finding: { ...fault.finding, message: 'accepts made-up credentials; give real ones to make this a failure' },
  });
}

/** Whether a refusal says that a value is taken, or names no record. No schema can state either. */
function isAboutData(changes: Change[], response: HttpResponse): boolean {
  const hasValue = changes.some(({ value }) => value !== undefined && value !== null && value !== '');
  const isListed = changes.every(({ constraint }) => constraint === 'enum');
  const says = (remark: string): boolean => saysTaken(remark) || (saysNoSuchRecord(remark) && !isListed);
  return hasValue && remarksOf(response).some(says);
}

/** A list that holds one record twice may be refused as a duplicate, in whatever words. */
const repeatsRecord = (value: unknown): boolean =>
  Array.isArray(value) && value.length > 1 && isRecord(value[0]) && deepEqual(value[0], value[1]);

function behaviourFault(template: Template, changes: Change[], sent: Sent): Fault | undefined {
  const [{ response, failure }, lead] = [sent, leadOf(changes)];
  const crash = lead?.constraint === EXTREME ? 'extreme-value' : 'server-error';
  if (!response)
    return faultOf(
      crash,
      changes,
      sent,
      'no answer',
      `${failure?.message}${failure?.code === 'unreachable' ? '; it may have died of the request before this one' : ''}.`,
    );
  const { status } = response;
  if (status >= 500) return faultOf(crash, changes, sent, `the server error ${status}`);
  if (isSuccess(status)) return lead && acceptanceFault(template, changes, sent, lead);
  const isRefused = status === 400 || status === 422 || (status === 415 && lead?.name === 'Content-Type');
  if (
    !isRefused ||
    lead?.kind !== 'valid' ||
    lead.constraint === EXTREME ||
    isAboutData(changes, response) ||
    changes.some((change) => change.isReference && !template.accepted.has(change))
  )
    return undefined;
  const hint = 'the spec allows this. Accept it, or state the rule in the schema.';
  const fault = faultOf('rejects-valid', changes, sent, 'refused', hint);
  return lead.isDoubtful || repeatsRecord(lead.value) ? asWarning(fault) : fault;
}

/** Whether an undocumented status is one that specs leave out as a rule, so that it only warns. */
function goesWithoutSaying(operation: Operation, status: number, lead: Change | undefined): boolean {
  const fitting = FITTING[lead?.kind ?? 'valid'];
  if (OF_THE_TRANSPORT.includes(status) || (status >= 300 && status < 400)) return true;
  if (isSuccess(status)) return false;
  if (lead?.constraint === EXTREME) return true;
  // To ask for credentials is to say that a 401 may come.
  if (status === 401 && lead?.kind === 'credentials') return true;
  // Without its session, a write has no valid CSRF token either.
  if (status === 419 && lead?.kind === 'credentials') return true;
  // A framework's parser answers before the operation is reached.
  if (status === 400 && lead?.constraint === 'malformed') return true;
  if (!lists(operation, fitting))
    return OF_THE_DATA.includes(status) || fitting.includes(status) || /^(400|422)$/.test(String(status));
  const mayNameSomething =
    lead?.kind === 'invalid' &&
    (lead.isReference || lead.in === 'path' || lead.in === 'header' || lead.in === 'cookie');
  return mayNameSomething && OF_THE_DATA.includes(status);
}

/** How an answer departs from the documented responses. */
export function responseFaults({ response, reading, step }: Sent, lead: Change | undefined): Fault[] {
  const status = response?.status ?? 0;
  return (reading?.findings ?? []).filter(isError).map((finding) => {
    if (finding.in !== 'status') {
      const wrong: Fault = { check: 'wrong-response', key: responseKey(status, finding), finding };
      return isAmbiguity(finding) ? asWarning(wrong) : wrong;
    }
    const fault: Fault = { check: 'undocumented-status', key: `status ${status}`, finding };
    return goesWithoutSaying(step.plan.operation, status, lead) ? asWarning(fault) : fault;
  });
}

export const responseKey = (status: number, { in: place, name, pointer, code }: Finding): string =>
  `response ${status} ${place} ${name} ${pointer.replace(/\/\d+(?=\/|$)/g, '/*')} ${code}`;

/** Leaves out the checks that are off, and gives the others the level that was chosen. */
export function levelled({ levelOf }: Run, operation: Operation, faults: Fault[]): Fault[] {
  return faults.flatMap((fault) => {
    const level = levelOf(operation, fault.check);
    if (level === 'off') return [];
    return level
      ? { ...fault, finding: { ...fault.finding, severity: level === 'warn' ? 'warning' : 'error' } }
      : fault;
  });
}

export function faultsOf(run: Run, template: Template, changes: Change[], sent: Sent): Fault[] {
  const behaviour = behaviourFault(template, changes, sent);
  // An answer that should not have come at all is one fault, whatever else is wrong with it.
  const isExplained =
    behaviour &&
    (behaviour.check === 'server-error' ||
      behaviour.check === 'extreme-value' ||
      leadOf(changes)?.kind !== 'valid' ||
      isError(behaviour.finding));
  const faults = [...(behaviour ? [behaviour] : []), ...(isExplained ? [] : responseFaults(sent, leadOf(changes)))];
  return levelled(run, template.step.plan.operation, faults);
}
