import type { Call, Fault, Match, OverrideData, ReplyOptions, SeenRequest, StatedReply } from './test-api.js';
import type {
  OperationOf,
  ParametersOf,
  RequestBody,
  ResponseBody,
  ServerFailure,
  Stated,
  StatusOf,
} from './typed-paths.js';

type Asked<Operation> = SeenRequest<
  RequestBody<Operation>,
  ParametersOf<Operation, 'path'>,
  ParametersOf<Operation, 'query'>
>;
type Made<Operation> = Call<RequestBody<Operation>, ParametersOf<Operation, 'path'>, ParametersOf<Operation, 'query'>>;
type Soon<Value> = Value | Promise<Value>;
type ReplyFor<Operation> = {
  [Status in StatusOf<Operation> | ServerFailure]: StatedReply<Status, Stated<ResponseBody<Operation, Status>>>;
}[StatusOf<Operation> | ServerFailure];
/** Where nothing is typed, this still gives a function its parameter's type. */
type BodyFor<Operation, Status extends number> =
  unknown extends ResponseBody<Operation, Status>
    ? object | string | number | bigint | boolean | null
    : Stated<ResponseBody<Operation, Status>>;

export type MatchFor<Paths, Ids, Name> = Match | ((request: Asked<OperationOf<Paths, Ids, Name>>) => unknown);
export type CallOf<Paths, Ids, Name> = Made<OperationOf<Paths, Ids, Name>>;

/** What `on` gives. Its methods may come in any order. */
export interface Override<Operation = unknown> {
  /** Names a state that the provider must be in, for the pact. It may be called several times. */
  given(state: string, params?: Record<string, unknown>): this;
  /** Applies to so many requests, and then no more. */
  times(count: number): this;
  /** Milliseconds before the answer, or a range of them. */
  delay(ms: number | readonly [min: number, max: number], max?: number): this;
  /** Applies to this share of the matching requests, from 0 to 1. */
  rate(share: number): this;
  /** The body states what the test cares about, and is laid over a valid one. */
  reply<Status extends StatusOf<Operation>>(
    status: Status,
    body?: BodyFor<Operation, Status> | ((request: Asked<Operation>) => Soon<BodyFor<Operation, Status>>),
    options?: ReplyOptions,
  ): this;
  // Beside the listed statuses, its open body would widen the literals that a function returns.
  reply<Status extends ServerFailure>(
    status: Status,
    body?: BodyFor<Operation, Status> | ((request: Asked<Operation>) => Soon<BodyFor<Operation, Status>>),
    options?: ReplyOptions,
  ): this;
  reply(status: number, body: unknown, options: ReplyOptions & { unchecked: true }): this;
  reply(reply: ReplyFor<Operation> | ((request: Asked<Operation>) => Soon<ReplyFor<Operation>>)): this;
  fail(fault: Fault, options?: { duration?: number }): this;
}

/** Gathers a chain of calls as data. `onChange` hears of it after each. */
export function chainFor(data: OverrideData, onChange: (data: OverrideData) => void): Override {
  const change = (changes: Partial<OverrideData>): Override => {
    onChange(Object.assign(data, changes));
    return chain;
  };
  const chain: Override = {
    given: (name, params) => change({ given: [...(Array.isArray(data.given) ? data.given : []), { name, params }] }),
    times: (times) => change({ times }),
    delay: (ms, max) => change({ delay: max === undefined ? ms : [ms as number, max] }),
    rate: (rate) => change({ rate }),
    reply: (status: unknown, body?: unknown, options?: ReplyOptions) =>
      change({
        reply:
          typeof status === 'object' || typeof status === 'function'
            ? (status as StatedReply)
            : { ...options, status: status as number, body },
      }),
    fail: (fail, options) => change({ ...options, fail: fail ?? null }),
  };
  return chain;
}
