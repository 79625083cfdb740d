import { quote } from '../report/curl.js';
import type { TransactionResult } from '../report/result.js';
import { suppliersOf } from '../resources/order.js';
import { type Api, labelOf, type Operation } from '../spec/model.js';
import { TrothError } from '../support/errors.js';
import { stringifyJson, tryParseJson } from '../support/json.js';
import type { Change } from './change.js';
import { shortHash } from './changes.js';
import { drawnAs } from './combine.js';
import type { Run, Template } from './run.js';

/** One request of a failure. In a sequence, `record` counts the creates from 0. */
export interface ReplayedRequest {
  operation: Operation;
  record?: number;
  isAtOnce?: boolean;
  changes: string[];
}

type Turn = Omit<ReplayedRequest, 'changes'> & { changes: Change[] };

export interface Replay {
  requests: ReplayedRequest[];
  isSequence: boolean;
  /** The id of a probe. The requests are then those that it needs. */
  probe?: string;
  /** The one case to send. The other requests then bring its record into the right state. */
  single?: ReplayedRequest;
}

const STALE = 'Copy the whole command from the failure. An id holds only while the spec and the seed stay the same.';

const hashOf = (operation: Operation): string => shortHash(labelOf(operation));
const spell = ({ id, isDrawn, value }: Change): string =>
  isDrawn ? `${id}=${Buffer.from(stringifyJson(value)).toString('base64url')}` : id;

const spellTurn = ({ operation, record, changes, isAtOnce }: Turn): string =>
  `${hashOf(operation)}${record === undefined ? '' : `.${record}`}${isAtOnce ? '%' : ''}:${changes.map(spell).join()}`;

/**
 * `operation:change,change` for each request, joined by `+`. In a sequence it is `operation.record:change`, with a `%`
 * before the colon for those that race. That of a probe starts with `probe@`.
 */
export function replayOf({ seed, command }: Run, requests: Turn[], probe?: string): TransactionResult['replay'] {
  const id = (probe ? `${probe}@` : '') + requests.map(spellTurn).join('+');
  return { seed, id, command: command && `${command} --seed ${quote(seed)} --replay ${id}` };
}

export function readReplay(apis: Api[], id: string): Replay {
  const [, probe, rest = ''] = /^(?:(\w+)@)?(.*)$/s.exec(id) ?? [];
  const requests = rest.split('+').map((text): ReplayedRequest => {
    const [, hash, record, race, changes = ''] = /^(\w+)(?:\.(\d+))?(%)?:(.*)$/.exec(text) ?? [];
    const operation = apis.flatMap(({ operations }) => operations).find((next) => hashOf(next) === hash);
    if (!operation) throw new TrothError('usage', `--replay "${id}" names no operation of this spec. ${STALE}`);
    return {
      operation,
      record: record === undefined ? undefined : Number(record),
      isAtOnce: race !== undefined,
      changes: changes.split(',').filter(Boolean),
    };
  });
  const isSequence = requests.some(({ record }) => record !== undefined);
  return { requests, isSequence, probe, single: isSequence || probe ? undefined : requests[0] };
}

export function replayedChanges(template: Template, { changes, operation }: ReplayedRequest): Change[] {
  return changes.map((text) => {
    const [id, encoded] = text.split('=');
    const change = template.changes.find((next) => next.id === id);
    if (!change)
      throw new TrothError('usage', `--replay names a case that ${labelOf(operation)} does not have. ${STALE}`);
    return encoded === undefined
      ? change
      : drawnAs(change, tryParseJson(Buffer.from(encoded, 'base64url').toString())?.value);
  });
}

/** The operations of a failure, and those that give them their ids. */
export function neededForReplay(apis: Api[], { requests }: Replay): Set<Operation> {
  const needed = new Set(requests.map(({ operation }) => operation));
  for (const operation of needed) {
    const api = apis.find(({ operations }) => operations.includes(operation)) as Api;
    for (const supplier of suppliersOf(api, operation)) needed.add(supplier);
  }
  return needed;
}
