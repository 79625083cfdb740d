// A singleton, such as `/settings`, belongs to whoever runs the provider. It is written to only if it can be put back.
import { splitUrl } from '../../http/message.js';
import { recordIn } from '../../resources/bodies.js';
import { siblingOf } from '../../resources/effects.js';
import { type Resource, subjectOf } from '../../resources/graph.js';
import { isLoginField, isSecretField, isVersionField } from '../../resources/words.js';
import { isWithheld as isHidden } from '../../schema/structure.js';
import { accepts } from '../../schema/validate.js';
import { labelOf } from '../../spec/model.js';
import { listOf } from '../../support/text.js';
import { deepEqual, isRecord, own } from '../../support/values.js';
import { look } from '../access.js';
import { setPath, writeParameterTo } from '../edit.js';
import { adopt, copyStep, countErrors } from '../request/copy.js';
import { type Input, inputsOf, isPresent, setInputs } from '../request/inputs.js';
import { isAccepted, isMissing, requestFor, type Sent } from '../send.js';
import type { Session } from '../session.js';
import type { Step } from '../transaction.js';
import type { Permit } from './ruling.js';

export const urlOf = ({ transaction }: Step): string => splitUrl(transaction.fullPath).path;

/** Sends the GET, or makes the DELETE, of the very URL that a step writes to. */
export function atSameUrl(session: Session, step: Step, method: string): Step | undefined {
  const operation = siblingOf(step.plan.api, step.plan.operation, method);
  const request = operation && requestFor(session, operation, step);
  if (!request) return undefined;

  for (const parameter of request.plan.operation.parameters) {
    const shared = step.plan.operation.parameters.find(
      (next) => next.name === parameter.name && next.in === parameter.in,
    );
    if (shared) writeParameterTo(request, parameter, step.built.values.parameters.get(shared));
  }
  setPath(request.transaction, urlOf(step));
  return { ...request, aims: step.aims };
}

/** The top fields of the body, out of an envelope that holds all of them. */
function writableFields(step: Step, shown: unknown): Input[] {
  const fields = inputsOf(step).filter(({ parameter }) => !parameter);
  const top = fields.filter(({ isTop }) => isTop);
  const [only] = top;
  const isEnvelope =
    top.length === 1 &&
    isRecord(only?.value) &&
    (own(shown, only.name) === undefined || isRecord(own(shown, only.name)));
  return isEnvelope ? fields.filter(({ path }) => path.length === 2) : top;
}

const isMasked = (value: unknown): boolean =>
  isRecord(value) ? Object.values(value).some(isMasked) : typeof value === 'string' && /[*•]{3}|redacted/i.test(value);

/** The provider's own secrets, which must not reach a report by way of the run's request. */
function secretsIn(name: string, value: unknown): string[] {
  if (typeof value === 'string')
    return value && (isSecretField(name) || /:\/\/[^/@]+:[^/@]+@/.test(value)) ? [value] : [];
  return typeof value === 'object' && value
    ? Object.entries(value).flatMap(([member, inner]) => secretsIn(member, inner))
    : [];
}

/** What an answer shows for a field of the request. */
function valueIn(sent: Sent, resource: Resource, { path, name }: Input): unknown {
  const body = sent.body();
  const direct = path.reduce(own, body);
  return direct === undefined ? own(recordIn(body, resource), name) : direct;
}

/** Whether the answer of a GET shows most fields that a write to the same URL has, and so is no list of records. */
export function showsFieldsOf(step: Step, sent: Sent, resource: Resource): boolean {
  const fields = isAccepted(sent) ? writableFields(step, sent.body()) : [];
  const shown = fields.filter((input) => valueIn(sent, resource, input) !== undefined);
  return shown.length * 2 > fields.length;
}

/** Lets a write go if what it sets can be read and written back. Generated values give way to the present ones. */
export async function permitSingleton(session: Session, step: Step): Promise<Permit | undefined> {
  const { api, operation } = step.plan;
  const read = atSameUrl(session, step, 'GET');
  const resource = subjectOf(api, operation);
  if (!read || !resource || !operation.body) return undefined;

  const before = await look(session, read);
  if (isMissing(before)) return siblingOf(api, operation, 'DELETE') && { isVacant: true, isSingleton: true };
  if (!isAccepted(before) || !isRecord(before.body())) return undefined;

  const fields = writableFields(step, before.body());
  const oldValueOf = (input: Input): unknown => valueIn(before, resource, input);
  const canGoBack = (input: Input): boolean =>
    oldValueOf(input) !== undefined &&
    !isMasked(oldValueOf(input)) &&
    (!input.schema || accepts(input.schema, oldValueOf(input), 'request'));
  const restorable = fields.filter(canGoBack);
  const lasting = fields.filter((input) => isPresent(input) && !canGoBack(input));
  if (restorable.length === 0 || lasting.some(({ isRequired }) => isRequired)) return undefined;

  // What a PUT or a POST leaves out may be dropped, so there all of the rest is sent as it is.
  const mayBeHidden = ({ name, schema }: Input): boolean =>
    isSecretField(name) || (!!schema && isHidden(schema, 'response'));
  const hasValue = (input: Input): boolean =>
    oldValueOf(input) === undefined ? mayBeHidden(input) : oldValueOf(input) !== null;
  if (operation.method !== 'PATCH' && fields.some((input) => !canGoBack(input) && hasValue(input))) return undefined;

  session.secrets.push(...restorable.flatMap((input) => secretsIn(input.name, oldValueOf(input))));
  const sent = restorable.filter((input) => isPresent(input) || operation.method !== 'PATCH');
  const unchanged = copyStep(step);
  const kept = sent.filter(
    (input) => !isPresent(input) || !input.isExample || isLoginField(input.name) || isVersionField(input.name),
  );
  setInputs(step, [
    ...lasting.map((input): [Input, unknown] => [input, undefined]),
    ...kept.map((input): [Input, unknown] => [input, oldValueOf(input)]),
  ]);

  if (countErrors(step) > countErrors(unchanged)) {
    adopt(step, unchanged);
    return undefined;
  }

  const restore = async (): Promise<void> => {
    const changedIn = (now: Sent): Input[] =>
      restorable.filter(
        (input) => !isVersionField(input.name) && !deepEqual(valueIn(now, resource, input), oldValueOf(input)),
      );
    const after = await look(session, read);
    const changed = changedIn(after);
    if (changed.length === 0) return;

    const undo = copyStep(step);
    const versions = sent.filter((input) => isVersionField(input.name) && isAccepted(after));
    setInputs(undo, [
      ...changed.map((input): [Input, unknown] => [input, oldValueOf(input)]),
      ...versions.map((input): [Input, unknown] => [input, valueIn(after, resource, input)]),
    ]);
    await look(session, undo);

    // A field that the run did not set, such as a time of change, is the provider's own doing.
    const left = changedIn(await look(session, read)).filter((input) => isPresent(input) && !kept.includes(input));
    const names = left.map(({ name }) => name);
    if (names.length > 0)
      session.warn(`This run could not restore ${listOf(names, 'and')} after ${labelOf(operation)}.`);
  };
  return { isSingleton: true, restore };
}
