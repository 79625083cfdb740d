// A singleton, such as `/settings`, belongs to whoever runs the provider. It is written to only if it can be put back.
import { splitUrl } from '../../http/message.js';
import { recordIn } from '../../resources/bodies.js';
import { documents, siblingOf } from '../../resources/effects.js';
import { type Resource, subjectOf } from '../../resources/graph.js';
import { isLoginField } from '../../resources/words.js';
import { accepts } from '../../schema/validate.js';
import { labelOf } from '../../spec/model.js';
import { deepEqual, isRecord, own } from '../../support/values.js';
import { setPath } from '../edit.js';
import { copyStep } from '../request/copy.js';
import { type Input, inputsOf, isPresent, setInputs } from '../request/inputs.js';
import { isAccepted, isMissing, requestFor, type Sent, send } from '../send.js';
import type { Session } from '../session.js';
import type { Step } from '../transaction.js';
import type { Permit } from './ruling.js';

export const urlOf = ({ transaction }: Step): string => splitUrl(transaction.fullPath).path;

/** Sends the GET, or makes the DELETE, of the very URL that a step writes to. */
export function atSameUrl(session: Session, step: Step, method: string): Step | undefined {
  const operation = siblingOf(step.plan.api, step.plan.operation, method);
  const request = operation && requestFor(session, operation, step);
  if (!request) return undefined;

  for (const parameter of request.plan.operation.parameters.filter((next) => next.in === 'path')) {
    const [, value] = [...step.built.values.parameters].find(([{ name }]) => name === parameter.name) ?? [];
    if (value !== undefined) request.built.values.parameters.set(parameter, value);
  }
  setPath(request.transaction, urlOf(step));
  return { ...request, aims: step.aims };
}

/** The top fields of the body, out of an envelope that holds all of them. */
function writableFields(step: Step, shown: unknown): Input[] {
  const fields = inputsOf(step).filter(({ parameter }) => !parameter);
  const top = fields.filter(({ isTop }) => isTop);
  const [only] = top;
  const isEnvelope = top.length === 1 && isRecord(only?.value) && isRecord(own(shown, only.name));
  return isEnvelope ? fields.filter(({ path }) => path.length === 2) : top;
}

/** What an answer shows for a field of the request. */
function valueIn(sent: Sent, resource: Resource, { path, name }: Input): unknown {
  const body = sent.body();
  const direct = path.reduce(own, body);
  return direct === undefined ? own(recordIn(body, resource), name) : direct;
}

/** `POST /settings` looks like a create, but a GET there shows its very fields and no list of records. */
export async function showsAsSingleton(session: Session, step: Step): Promise<boolean> {
  const { api, operation } = step.plan;
  const read = documents(operation, 201) ? undefined : atSameUrl(session, step, 'GET');
  const resource = subjectOf(api, operation);
  if (!read || !resource) return false;

  if (!session.isSingleton.has(operation)) {
    const sent = await send(session, read);
    const fields = isAccepted(sent) ? writableFields(step, sent.body()) : [];
    const shown = fields.filter((input) => valueIn(sent, resource, input) !== undefined);
    session.isSingleton.set(operation, shown.length * 2 > fields.length);
  }
  return session.isSingleton.get(operation) ?? false;
}

/** Lets a write go if what it sets can be read and written back. Generated values give way to the present ones. */
export async function permitSingleton(session: Session, step: Step): Promise<Permit | undefined> {
  const { api, operation } = step.plan;
  const read = atSameUrl(session, step, 'GET');
  const resource = subjectOf(api, operation);
  if (!read || !resource || !operation.body) return undefined;

  const before = await send(session, read);
  if (isMissing(before)) return siblingOf(api, operation, 'DELETE') && { isVacant: true, isSingleton: true };
  if (!isAccepted(before) || !isRecord(before.body())) return undefined;

  const fields = writableFields(step, before.body());
  const oldValueOf = (input: Input): unknown => valueIn(before, resource, input);
  const canGoBack = (input: Input): boolean =>
    oldValueOf(input) !== undefined && (!input.schema || accepts(input.schema, oldValueOf(input), 'request'));
  const restorable = fields.filter(canGoBack);
  const lasting = fields.filter((input) => isPresent(input) && !canGoBack(input));
  if (restorable.length === 0 || lasting.some(({ isRequired }) => isRequired)) return undefined;

  // What a PUT or a POST leaves out may be dropped, so there all of the rest is sent as it is.
  const sent = restorable.filter((input) => isPresent(input) || operation.method !== 'PATCH');
  const kept = sent.filter((input) => !isPresent(input) || !input.isExample || isLoginField(input.name));
  setInputs(step, [
    ...lasting.map((input): [Input, unknown] => [input, undefined]),
    ...kept.map((input): [Input, unknown] => [input, oldValueOf(input)]),
  ]);

  const changedFields = async (): Promise<Input[]> => {
    const now = await send(session, read);
    return restorable.filter((input) => !deepEqual(valueIn(now, resource, input), oldValueOf(input)));
  };
  const restore = async (): Promise<void> => {
    const changed = await changedFields();
    if (changed.length === 0) return;
    const undo = copyStep(step);
    setInputs(
      undo,
      changed.map((input) => [input, oldValueOf(input)]),
    );
    await send(session, undo);
    // A field that the run did not send, such as a time of change, is the provider's own doing.
    const left = (await changedFields()).filter((input) => isPresent(input) && input.isExample);
    if (left.length > 0)
      session.warn(
        `This run could not restore ${left.map(({ name }) => name).join(', ')} after ${labelOf(operation)}.`,
      );
  };
  return { isSingleton: true, restore };
}
