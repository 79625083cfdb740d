import { isStream } from '../../http/body.js';
import { recordsIn } from '../../resources/crud/records.js';
import { inferredStep } from '../../resources/crud/step.js';
import type { CrudResponse } from '../../resources/crud/turn.js';
import { isSafeMethod } from '../../resources/graph.js';
import { runStep } from '../../resources/model.js';
import type { Reply } from '../../server/exchange.js';
import { problem } from '../../server/problem.js';
import { labelOf, type Operation, responseFor } from '../../spec/model.js';
import { messageOf } from '../../support/errors.js';
import { OWN_ORIGIN } from '../../support/own-origin.js';
import { compose } from '../compose.js';
import { dataOptionsOf } from '../data.js';
import { checkedReply, readReply } from '../overrides/checked-reply.js';
import type { Visit } from '../visit.js';
import type { Fake } from './fake.js';
import { type FakeState, storeOf } from './state.js';

/** A reply, and why it is a refusal. */
export type FakeAnswer = { reply: Reply; note?: string };

function fromModel(fake: Fake, state: FakeState, visit: Visit): FakeAnswer | undefined {
  const { api, operation, prefix, accept } = visit;
  const step = fake.stepFor(api, operation);
  if (!step) return undefined;
  const undo: (() => void)[] = [];
  const run = (): ReturnType<typeof runStep> => {
    try {
      return runStep(
        step,
        state.model,
        visit.seen(),
        recordsIn(api, fake.isStateful ? storeOf(state, prefix) : undefined, undo),
      );
    } catch (error) {
      throw new Error(`The model failed on ${labelOf(operation)}: ${messageOf(error)}`);
    }
  };
  try {
    const result = run();
    const composed = result && checkedReply(visit, accept, readReply(result.response ?? {}), 'answer of the model');
    if (result?.state !== undefined) state.model = result.state;
    fake.onChange(visit.sandbox);
    return composed;
  } catch (error) {
    for (const revert of undo.reverse()) revert();
    throw error;
  }
}

function plainBodyOf(visit: Visit, operation: Operation): unknown {
  const sent = new Map(
    [...visit.reading.parameters].map(([{ name, in: place }, value]) => [`${place} ${name}`, value]),
  );
  const inPath = operation.parameters.filter(({ name }) => sent.has(`path ${name}`));
  const parameters = new Map(inPath.map((parameter) => [parameter, sent.get(`path ${parameter.name}`)]));
  const reading = operation === visit.operation ? visit.reading : { operation, query: [], parameters, findings: [] };
  return compose({ ...visit, operation, reading }, 'application/json', {}).body?.value;
}

function crudAnswer(fake: Fake, state: FakeState, visit: Visit): CrudResponse | undefined {
  const { api, operation, prefix, options, seen } = visit;
  return inferredStep(api, operation, storeOf(state, prefix), seen(), {
    time: fake.timeIn(state),
    origin: OWN_ORIGIN,
    data: dataOptionsOf(api, options),
    isSeeded: options.records !== undefined || options.data !== undefined,
    plainBodyOf: (other) => plainBodyOf(visit, other),
  });
}

/** What a read would show, for an override to be laid over. */
export function storedAnswer(fake: Fake, visit: Visit): CrudResponse | undefined {
  const isRead = fake.isStateful && isSafeMethod(visit.operation.method);
  return isRead ? crudAnswer(fake, fake.stateOf(visit.sandbox), visit) : undefined;
}

function fromCollections(fake: Fake, state: FakeState, visit: Visit): FakeAnswer | undefined {
  const { operation, accept } = visit;
  const response = crudAnswer(fake, state, visit);
  if (!isSafeMethod(operation.method)) fake.onChange(visit.sandbox);
  // A stream tells of progress, which no record holds.
  if (!response || (response.status < 400 && isStream(accept))) return undefined;

  const { status, headers, body, note, field } = response;
  if (status >= 400 && !responseFor(operation, status))
    return {
      reply: problem(
        status === 404 ? 'NO_SUCH_RECORD' : status === 409 ? 'KEY_TAKEN' : 'UNPROCESSABLE_ENTITY',
        note ?? '',
      ),
      note,
    };
  const kind = field ? 'taken' : status === 409 || status === 422 ? 'invalid' : 'not_found';
  const complaints =
    note === undefined ? undefined : [{ place: 'body', path: field ? [field] : [], reason: note, kind }];
  const whole = compose({ ...visit, complaints }, accept, { status, headers, body, exact: body !== undefined });
  // The spec has the last word: what it forbids gives way to what the plain mock would send.
  const isBodyWrong = !response.endsPaging && whole.errors.some((finding) => finding.in !== 'header');
  const isHeaderWrong = whole.errors.some((finding) => finding.in === 'header');
  if (!isBodyWrong && !isHeaderWrong) return { reply: whole.reply, note };
  const kept = { status, headers: isHeaderWrong ? undefined : headers, body: isBodyWrong ? undefined : body };
  return { reply: compose(visit, accept, { ...kept, exact: kept.body !== undefined }).reply, note };
}

/** The model's answer, else that of the inferred collections; nothing when neither has one. It throws if the model is at fault. */
export function fakeAnswer(fake: Fake, visit: Visit): FakeAnswer | undefined {
  const state = fake.stateOf(visit.sandbox);
  if (!isSafeMethod(visit.operation.method)) state.writes++;
  return fromModel(fake, state, visit) ?? (fake.isStateful ? fromCollections(fake, state, visit) : undefined);
}
