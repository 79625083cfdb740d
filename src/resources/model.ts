import { findOperation, unknownOperation } from '../http/find-operation.js';
import type { Api, Operation } from '../spec/model.js';
import { messageOf, TrothError } from '../support/errors.js';
import { globals } from '../support/runtime.js';
import type { SeenRequest } from '../support/test-api.js';
import { didYouMean } from '../support/text.js';
import { type Fields, isPromise, isRecord, own } from '../support/values.js';

export interface ModelResponse {
  /** The operation's usual status unless given. */
  status?: number;
  headers?: Record<string, unknown>;
  /** Laid over a valid body, as an override's is. */
  body?: unknown;
}

export interface ModelResult<State> {
  /** The state stays as it is unless given. */
  state?: State;
  response?: ModelResponse;
}

/** One collection of the inferred fake. */
export interface Records {
  all(): Fields[];
  get(id: unknown): Fields | undefined;
  /** Merges the fields into a record, and gives it. */
  update(id: unknown, fields: Fields): Fields | undefined;
  delete(id: unknown): boolean;
}

/** Gives nothing to leave the request to the inferred fake or the plain mock. */
export type ModelStep<State> = {
  // As a method, so that a model of any state is a `Model`.
  step(state: State, request: SeenRequest, records: (collection: string) => Records): ModelResult<State> | undefined;
}['step'];

/** An API's behaviour: an initial state, and for each operation a function from state and request to both anew. */
export interface Model<State = unknown> {
  /** Each sandbox starts from a copy. */
  initial: State | (() => State);
  /** By operationId, or by method and path. */
  operations: Record<string, ModelStep<State>>;
}

const RESULT_KEYS = ['state', 'response'];
const RESPONSE_KEYS = ['status', 'headers', 'body'];

/** `importFile` is called if the model is given by its path. */
export async function loadModel(
  given: string | object,
  importFile: (path: string, option: string) => Promise<unknown>,
): Promise<Model> {
  const model = typeof given === 'string' ? await importFile(given, '--model') : given;
  const where = typeof given === 'string' ? given : 'The model';
  const operations = own(model, 'operations');
  if (!isRecord(model) || !isRecord(operations) || !Object.hasOwn(model, 'initial'))
    throw new TrothError(
      'usage',
      `${where} must give { initial, operations }: a state, and a function for each operation.`,
    );
  const wrong = Object.keys(operations).find((name) => typeof operations[name] !== 'function');
  if (wrong) throw new TrothError('usage', `${where}: "${wrong}" must be a function of the state and the request.`);
  const checked = { initial: model.initial, operations } as Model;
  try {
    initialState(checked);
  } catch (error) {
    throw new TrothError('usage', `${where}: the initial state cannot be made: ${messageOf(error)}`);
  }
  return checked;
}

export function initialState({ initial }: Model): unknown {
  return typeof initial === 'function' ? initial() : globals.structuredClone(initial);
}

function operationNamed(api: Api, name: string): Operation | undefined {
  const found = findOperation(api, name);
  return found && Object.keys(found.params).length === 0 ? found.operation : undefined;
}

export function refuseUnknownSteps({ operations }: Model, apis: Api[]): void {
  const unknown = Object.keys(operations).find((name) => !apis.some((api) => operationNamed(api, name)));
  if (unknown !== undefined) throw unknownOperation(apis, unknown, 'The model: ');
}

/** A model's steps by their operation. */
export function stepsOf({ operations }: Model, api: Api): Map<Operation | undefined, ModelStep<unknown>> {
  return new Map(Object.entries(operations).map(([name, step]) => [operationNamed(api, name), step]));
}

function refuseUnknown(value: unknown, known: string[], what: string): void {
  if (!isRecord(value))
    throw new Error(`${what} must be an object, as in { state, response: { status, headers, body } }`);
  const unknown = Object.keys(value).find((key) => !known.includes(key));
  if (unknown)
    throw new Error(
      `it returned "${unknown}"; write { state, response: { status, headers, body } }.${didYouMean(unknown, known)}`,
    );
}

/** Runs a user's step, and throws if what it gives has the wrong form. */
export function runStep(
  step: ModelStep<unknown>,
  state: unknown,
  request: SeenRequest,
  records: (collection: string) => Records,
): ModelResult<unknown> | undefined {
  const result = step(state, request, records);
  if (result === undefined) return undefined;
  if (isPromise(result)) {
    Promise.resolve(result).catch(() => undefined);
    throw new Error('it returned a promise, and a step must answer at once');
  }
  refuseUnknown(result, RESULT_KEYS, 'its result');
  if (result.response !== undefined) refuseUnknown(result.response, RESPONSE_KEYS, 'its response');
  return result;
}
