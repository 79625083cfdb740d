// Puts what the user has given into plans and requests.

import { toHeaderText } from '../../http/message.js';
import { textOf } from '../../http/pairs.js';
import { slotsOf } from '../../resources/slots.js';
import { propertiesOf } from '../../schema/layout.js';
import { type Parameter, responseFor, usualResponse } from '../../spec/model.js';
import { type Fields, isRecord, own } from '../../support/values.js';
import { bodyFormatOf, currentBody, replaceBody, setHeader, writeParameterTo } from '../edit.js';
import type { Plan } from '../plan.js';
import type { Step } from '../transaction.js';
import type { Given, Pin } from './given.js';

function expecting(plan: Plan, status: number): Plan {
  const { operation } = plan;
  const documented = responseFor(operation, status);
  const blank = { headers: [], content: [], links: [], unchecked: [], at: operation.at };
  const isListed = documented?.status === String(status);
  const response = isListed ? documented : { ...blank, ...documented, status: String(status) };
  const media = response.content.find(({ type }) => type === plan.media?.type) ?? response.content[0];
  return { ...plan, response, media, status: String(status), expectsSuccess: status < 400, isExact: true };
}

/** The plan with the user's settings. They are for an operation's valid request, and reach its errors only as pins. */
export function withGiven(plan: Plan, given: Given | undefined): Plan {
  if (!given) return plan;
  const isUsual = plan.response === usualResponse(plan.operation);
  if (!isUsual && !plan.expectsSuccess)
    return { ...plan, given: { ...given, pins: pinsOfError(plan, given), bodies: [] } };
  if (!isUsual || given.status === undefined) return { ...plan, given };

  // An operation that documents no success is otherwise skipped.
  const idle = plan.expectsSuccess ? plan.idle : undefined;
  return { ...expecting(plan, given.status), idle, given };
}

/** The example of an error stays as it is written, and a 404 needs a key that names nothing. */
function pinsOfError({ operation, example, status }: Plan, { pins }: Given): Map<Parameter, Pin> {
  const missing = /^(404|410)$/.test(status) ? slotsOf(operation).at(-1)?.name : undefined;
  const isOfError = ({ name, in: place, examples }: Parameter): boolean =>
    (place === 'path' && name === missing) || (example !== undefined && examples.some((next) => next.name === example));
  return new Map([...pins].filter(([parameter]) => !isOfError(parameter)));
}

function laidOver(base: unknown, over: unknown): unknown {
  if (!isRecord(over) || !isRecord(base)) return over;
  const members = Object.entries(over).map(([name, member]) => [name, laidOver(own(base, name), member)]);
  return { ...base, ...Object.fromEntries(members) };
}

/** All that is given for the body, as one value. */
export function givenBodyOf(step: Step): unknown {
  const bodies = step.plan.given?.bodies ?? [];
  const schema = bodies.length > 0 ? bodyFormatOf(step).media.schema : undefined;
  const listed = (fields: Fields): Fields | undefined => {
    const members = Object.entries(fields).filter(([name]) => schema && propertiesOf(schema).has(name));
    return members.length > 0 ? Object.fromEntries(members) : undefined;
  };
  const values = bodies.map(({ value, isExact }) => (isExact || !isRecord(value) ? value : listed(value)));
  return values.filter((value) => value !== undefined).reduce(laidOver, undefined);
}

/** A body with the given fields in it. */
export function withGivenBody(step: Step, value: unknown): unknown {
  const given = givenBodyOf(step);
  return given === undefined ? value : laidOver(value, given);
}

export function applyGiven(step: Step): void {
  const { given } = step.plan;
  if (!given) return;

  for (const [parameter, { value }] of given.pins) {
    step.built.exemplified.delete(parameter);
    writeParameterTo(step, parameter, value);
  }
  for (const [name, value] of Object.entries(given.header ?? {}))
    setHeader(step.transaction.request.headers, name, toHeaderText(textOf(value)));
  if (givenBodyOf(step) !== undefined)
    replaceBody(step, withGivenBody(step, currentBody(step)?.value), bodyFormatOf(step));
}
