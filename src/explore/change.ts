import type { FindingPlace } from '../check/finding.js';
import type { BodyFormat } from '../http/decoded.js';
import { headerOf } from '../http/message.js';
import { type Path, withPart } from '../schema/vary/vary.js';
import type { Parameter } from '../spec/model.js';
import type { Place } from '../spec/place.js';
import type { Schema } from '../spec/schema.js';
import { joinPointer } from '../support/pointer.js';
import { unique } from '../support/values.js';
import { replaceBody, setHeader, writeParameterTo } from '../verify/edit.js';
import { readOwn } from '../verify/request/copy.js';
import { lowerCased, type Step } from '../verify/transaction.js';

/** One thing that a case does differently from the request that was accepted. */
export interface Change {
  /** Stable from run to run. */
  id: string;
  kind: 'valid' | 'invalid' | 'credentials' | 'unknown-id';
  constraint: string;
  /** Reads after the name of the place. */
  label: string;
  in: FindingPlace;
  name?: string;
  at: Place;
  /** Without one, the change is to the body. */
  parameter?: Parameter;
  path: Path;
  /** `undefined` leaves the part out. */
  value?: unknown;
  schema?: Schema;
  /** The change that makes this place exist. */
  within?: Change;
  /** For what is no change of a value. */
  edit?(step: Step): void;
  /** Why it cannot be sent. */
  obstacle?: string;
  /** The value names something, so a provider may refuse one that names nothing. */
  isReference?: boolean;
  isCoercible?: boolean;
  /** Specs are often silent here by mistake, so a refusal only warns. */
  isDoubtful?: boolean;
  /** Its value is random, so its id alone does not give it again. */
  isDrawn?: boolean;
}

export const pointerOf = ({ path }: Pick<Change, 'path'>): string => path.reduce<string>(joinPointer, '');

/** `body /lines/0`, `query limit`. */
export const placeKey = (change: Pick<Change, 'in' | 'name' | 'path'>): string =>
  [change.in, change.name, pointerOf(change)].filter(Boolean).join(' ');

/** The change, after those that it needs. */
export const lineageOf = (change: Change): Change[] => [...(change.within ? lineageOf(change.within) : []), change];

function overlap(a: Change, b: Change): boolean {
  return a.parameter === b.parameter && a.path.every((key, index) => index >= b.path.length || key === b.path[index]);
}

/** Whether one request can hold both, with neither undoing the other. */
export function areCompatible(a: Change, b: Change): boolean {
  const [left, right] = [lineageOf(a), lineageOf(b)];
  const [onlyLeft, onlyRight] = [
    left.filter((next) => !right.includes(next)),
    right.filter((next) => !left.includes(next)),
  ];
  return !onlyLeft.some((first) => onlyRight.some((second) => overlap(first, second)));
}

export function bodyOf(step: Step): { value: unknown; schema?: Schema; format: BodyFormat } | undefined {
  const { body } = readOwn(step);
  const type = headerOf(lowerCased(step.transaction.request.headers), 'content-type');
  if (!body || !type || body.value === undefined) return undefined;
  // A multipart body gets a new boundary whenever it is written.
  const format = { type: type.replace(/;\s*boundary=[^;]*/i, ''), media: body.media, direction: 'request' } as const;
  return { value: body.value, schema: body.schema, format };
}

export function dropBody({ transaction: { request } }: Step): void {
  Object.assign(request, { body: '', bodyEncoding: 'utf-8' });
  setHeader(request.headers, 'Content-Type', undefined);
}

export function applyChanges(step: Step, changes: Change[]): void {
  const all = unique(changes.flatMap(lineageOf));
  const [edits, ofValues] = [all.filter(({ edit }) => edit), all.filter(({ edit }) => !edit)];
  for (const parameter of unique(ofValues.map((change) => change.parameter))) {
    const own = ofValues.filter((change) => change.parameter === parameter);
    const changed = (whole: unknown): unknown =>
      own.reduce((value, change) => withPart(value, change.path, change.value), whole);
    const body = parameter ? undefined : bodyOf(step);
    if (parameter) writeParameterTo(step, parameter, changed(step.built.values.parameters.get(parameter)));
    else if (body) replaceBody(step, changed(body.value), body.format);
  }
  for (const { edit } of edits) edit?.(step);
}
