import type { ProviderState } from '../../pact/model.js';
import { TrothError } from '../../support/errors.js';
import { parseJson, stringifyJson } from '../../support/json.js';
import { refuseUnknownKeys } from '../../support/keys.js';
import { FAULTS, type OverrideData, type SeenRequest, type StatedReply } from '../../support/test-api.js';
import { didYouMean, listOf } from '../../support/text.js';
import { type Fields, isRecord, toArray } from '../../support/values.js';
import type { Mount } from '../mounts.js';
import type { MockOptions } from '../options.js';
import { checkedReply, readReply } from './checked-reply.js';
import { readTarget, type Target } from './target.js';

/** An override that is in force. */
export interface Rule extends Pick<OverrideData, 'times' | 'delay' | 'rate' | 'fail' | 'duration'> {
  id: number;
  /** As it was given. */
  data: Partial<OverrideData>;
  target: Target;
  given?: ProviderState[];
  reply?: StatedReply | ((request: SeenRequest) => unknown);
  /** Whether it stands in for a refusal or an outage, and so applies to an invalid request too. */
  isForAnyRequest: boolean;
}

const KEYS = ['operation', 'match', 'given', 'times', 'delay', 'rate', 'reply', 'fail', 'duration'];
/** A longer timer overflows, and fires at once. */
const MAX_MS = 2_000_000_000;

function refuseUnless(isRight: boolean, name: string, wanted: string, value: unknown): void {
  if (!isRight && value !== undefined)
    throw new TrothError(
      'usage',
      `${name} must be ${wanted}, not ${typeof value === 'number' ? value : JSON.stringify(value)}.`,
    );
}

const isWithin = (value: unknown, min: number, max: number): boolean =>
  typeof value === 'number' && value >= min && value <= max;

export function checkTiming({ times, delay, rate, duration }: Partial<OverrideData>, rateName = 'rate'): void {
  const range = toArray<number>(delay);
  const isRange =
    range.length === (Array.isArray(delay) ? 2 : 1) &&
    range.every((ms) => isWithin(ms, range[0] ?? 0, MAX_MS) && ms >= 0);
  refuseUnless(Number.isInteger(times) && Number(times) > 0, 'times', 'a whole number from 1 up', times);
  refuseUnless(isRange, 'delay', 'milliseconds, or [min, max]', delay);
  refuseUnless(isWithin(rate, 0, 1), rateName, 'a share from 0 to 1', rate);
  refuseUnless(isWithin(duration, 0, MAX_MS), 'duration', 'milliseconds', duration);
}

function readState(given: unknown): ProviderState {
  const { name, params } =
    typeof given === 'string'
      ? { name: given, params: undefined }
      : refuseUnknownKeys(given, ['name', 'params'], 'A provider state');
  if (typeof name === 'string' && name !== '' && (params === undefined || isRecord(params)))
    return { name, params: params && (parseJson(stringifyJson(params)) as Fields) };
  throw new TrothError(
    'usage',
    "A provider state is a name, and may have an object of parameters: given('an order exists', { id: 1 }).",
  );
}

/** Any operation can answer so, which saves trying them all. */
const isBareFailure = ({ status = 0, ...rest }: StatedReply): boolean =>
  status >= 500 && Object.values(rest).every((value) => value === undefined);

/** Checks an override's form, and its reply against the spec. */
export function readRule(mounts: Mount[], options: MockOptions, id: number, given: unknown): Rule {
  const data = refuseUnknownKeys(given, KEYS, 'An override') as Partial<OverrideData>;
  const { times, delay, rate, fail, duration } = data;
  const { mount, operation, ...target } = readTarget(mounts, data.operation, data.match);
  checkTiming(data);
  if ((mount ? [mount] : mounts).every(({ stub }) => stub))
    throw new TrothError(
      'usage',
      'A pact is served as it is, and takes no overrides. Mock the spec to set up other answers.',
    );
  if (fail !== undefined && !FAULTS.includes(fail))
    throw new TrothError(
      'usage',
      `"${fail}" is no fault.${didYouMean(String(fail), FAULTS)} There are ${listOf(FAULTS, 'and')}; "hang" gives no answer.`,
    );
  if (duration !== undefined && fail !== 'trickle')
    throw new TrothError('usage', 'Only a trickle has a duration. To wait before a fault, use delay.');
  const reply =
    typeof data.reply === 'function'
      ? (data.reply as Rule['reply'])
      : data.reply === undefined
        ? undefined
        : readReply(data.reply);
  let status = typeof reply === 'object' ? reply.status : undefined;
  if (typeof reply === 'object' && mount && operation) {
    const reading = { operation, query: [], parameters: new Map(), findings: [] };
    const known = typeof reply.body === 'function' ? { ...reply, body: undefined, exact: false } : reply;
    status = checkedReply({ api: mount.api, operation, reading, options }, '', known).reply.status;
  } else if (typeof reply === 'object' && !reply.unchecked && !isBareFailure(reply)) {
    for (const { api } of mounts)
      for (const each of api.operations)
        checkedReply(
          { api, operation: each, reading: { query: [], parameters: new Map(), findings: [] }, options },
          '',
          { ...reply, body: typeof reply.body === 'function' ? undefined : reply.body },
        );
  }
  return {
    id,
    data: { ...data },
    target,
    given: toArray<unknown>(data.given).map(readState),
    times,
    delay,
    rate,
    fail,
    duration,
    reply,
    isForAnyRequest: !reply || fail !== undefined || (status ?? 0) >= 400,
  };
}

export const hasEffect = ({ reply, fail, delay }: Rule): boolean =>
  reply !== undefined || fail !== undefined || delay !== undefined;

/** For an override that comes whole, from a file or a route. */
export function readWholeRule(mounts: Mount[], options: MockOptions, id: number, given: unknown): Rule {
  const rule = readRule(mounts, options, id, given);
  if (hasEffect(rule)) return rule;
  throw new TrothError('usage', 'An override needs a reply, a fail or a delay.');
}
