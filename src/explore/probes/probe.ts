// A probe is a short experiment on new records of one kind, with a rule that must hold whatever they are about.
import type { Finding } from '../../check/finding.js';
import { findingAt } from '../../check/value.js';
import { type Effect, effectOf } from '../../resources/effects.js';
import type { Resource } from '../../resources/graph.js';
import type { Api, Operation } from '../../spec/model.js';
import type { Place } from '../../spec/place.js';
import { listersOf } from '../../verify/records/operations.js';
import type { Change } from '../change.js';
import type { Check } from '../checks.js';
import { targetOf, worksOn } from '../draft.js';
import type { Fixture } from '../fixture.js';
import type { Run, Template } from '../run.js';
import type { Sent } from '../send.js';

/** The records that one operation creates, and the accepted requests that concern them. */
export interface Subject {
  api: Api;
  resource: Resource;
  creator: Template;
  /** Those whose last key names such a record. */
  onRecord: Template[];
  lists: Template[];
}

export interface Probe {
  /** It is left out when all of these are off for its operation. */
  checks: Check[];
  template: Template;
  /** Tells it from other probes of that operation. */
  variant?: string;
  run(fixture: Fixture): Promise<Breach[]>;
}

/** A rule that did not hold. */
export interface Breach {
  check: Check;
  finding: Finding;
  /** The exchange that broke it. */
  sent: Sent;
  /** The fewest exchanges that show it, in their order. */
  evidence: Sent[];
  hint?: string;
  /** The change that a replay must know of. */
  change?: Change;
}

type Details = Partial<Pick<Finding, 'in' | 'name' | 'pointer' | 'constraint'>> &
  Pick<Breach, 'hint' | 'change'> & { at?: Place; isWarning?: boolean };

export function breach(check: Check, sent: Sent, evidence: Sent[], message: string, details: Details = {}): Breach {
  const {
    at = sent.step.plan.operation.at,
    in: place = 'route',
    name,
    pointer = '',
    constraint,
    isWarning,
    ...rest
  } = details;
  const severity = isWarning ? 'warning' : 'error';
  const finding = findingAt({ side: 'request', in: place, name, at }, check, message, {
    pointer,
    constraint,
    severity,
  });
  return { check, finding, sent, evidence, ...rest };
}

export const operationOf = ({ step }: Template | Sent): Operation => step.plan.operation;
export const effectOfTemplate = ({ step }: Template): Effect => effectOf(step.plan.api, step.plan.operation);

/** Whether a request is about the record itself, and not an action on it or a part of it. */
export const isDirect = ({ step }: Template): boolean => step.aims.at(-1)?.key.isLast ?? true;

export const isRead = (template: Template): boolean =>
  operationOf(template).method === 'GET' && effectOfTemplate(template) === 'reads' && isDirect(template);
export const isUpdate = (template: Template): boolean =>
  /^(changes|puts)$/.test(effectOfTemplate(template)) && isDirect(template);
export const isAction = (template: Template): boolean =>
  effectOfTemplate(template) === 'changes' && !isDirect(template);
export const isDelete = (template: Template): boolean => effectOfTemplate(template) === 'deletes' && isDirect(template);

/** One kind of record may be created under several paths. Each request on it is then probed with just one. */
export function subjectsOf(run: Run): Subject[] {
  const templates = [...run.templates.values()];
  const subjects = templates.flatMap((creator): Subject[] => {
    const { api } = creator.step.plan;
    const resource = creator.creates;
    if (!resource) return [];
    const lists = listersOf(api, resource).flatMap((operation) => run.templates.get(operation) ?? []);
    return [{ api, resource, creator, onRecord: [], lists }];
  });

  for (const template of templates) {
    const fitting = subjects.filter(({ resource }) => worksOn(template.step, resource));
    const usual = targetOf(template.step)?.resource;
    const isAtHome = ({ resource }: Subject): boolean => resource === template.step.aims.at(-1)?.key.resource;
    const isAlike = fitting.some(({ resource }) => resource === usual);
    (fitting.find(isAtHome) ?? (isAlike ? fitting[0] : undefined))?.onRecord.push(template);
  }
  return subjects;
}
