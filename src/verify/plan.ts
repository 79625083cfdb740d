import { kindOf } from '../http/media-type.js';
import { concreteType, preferredRepresentation } from '../http/negotiate.js';
import type { FiledInteraction } from '../pact/model.js';
import { isSafeMethod } from '../resources/graph.js';
import { type Api, type Media, type Operation, type Response, statusOf, usualResponse } from '../spec/model.js';
import { exampleNamed, pairedResponse, requestExampleNames } from '../spec/pairing.js';
import { child, elements, textAt } from '../spec/place.js';
import { groupsOf, namedMedia, originOf } from './dredd-names.js';
import type { Origin } from './hooks/types.js';
import type { Contract } from './pacts/plan.js';
import type { Given } from './settings/given.js';

/** One request to send, and the documented response that it is for. */
export interface Plan {
  api: Api;
  operation: Operation;
  /** Absent when the operation documents none. */
  response?: Response;
  media?: Media;
  /** The status in the name: `default` counts as 200. */
  status: string;
  /** Whether an error status is the wrong answer. */
  expectsSuccess: boolean;
  /** Whether no other documented status will do. */
  isExact: boolean;
  example?: string;
  name: string;
  origin: Origin;
  /** A further example under the name of the first, which Dredd does not have. */
  isExtra: boolean;
  /** Why it is skipped unless a hook asks for it. */
  idle?: string;
  /** What the user has set for its operation. */
  given?: Given;
  /** Set when it replays an interaction of a pact. */
  pact?: { contract: Contract; interaction: FiledInteraction };
}

type Draft = Omit<Plan, 'api' | 'operation' | 'name' | 'origin'> & { origin?: Partial<Origin>; label?: string };

function idleReason(
  operation: Operation,
  response: Response,
  isUsual: boolean,
  withHooks: boolean,
): string | undefined {
  const status = statusOf(response);
  if (isUsual) return status < 400 ? undefined : 'the operation documents no success';
  if (status >= 300 || status < 200 || response.status === 'default') return 'nothing provokes it';
  return withHooks && isSafeMethod(operation.method) ? undefined : 'the same request as for the first success';
}

function draftsFor(api: Api, operation: Operation, response: Response, withHooks: boolean): Draft[] {
  const usual = usualResponse(operation);
  const isUsual = response === usual;
  const examples = requestExampleNames(operation).filter(
    (name) => (pairedResponse(operation, name) ?? usual) === response,
  );
  const isUnlisted = response.status.endsWith('XX') || (response.status === 'default' && api.format === 'Swagger 2');
  if (isUnlisted && !isUsual && examples.length === 0) return [];
  const named = namedMedia(api, operation, response);
  const media = named.map((next) => next.media);
  const main = preferredRepresentation(media.filter((next) => next !== undefined))?.media;
  const mediaFor = (name: string): Media | undefined =>
    main && exampleNamed(main, name) ? main : (media.find((next) => next && exampleNamed(next, name)) ?? main);
  const expectsSuccess = response.status === 'default' ? isUsual : statusOf(response) < 400;
  const idle = idleReason(operation, response, isUsual, withHooks);
  return named.flatMap(({ media: next, label }): Draft[] => {
    const draft = {
      response,
      media: next,
      label,
      status: response.status.replace('default', '200'),
      expectsSuccess,
      isExact: !isUsual && !expectsSuccess,
      isExtra: false,
    };
    const names = examples.filter((name) => mediaFor(name) === next);
    if (names.length > 0) {
      return names.map((example, index) => ({
        ...draft,
        example,
        isExtra: index > 0,
        isExact: !isUsual,
        idle: isUsual ? idle : undefined,
      }));
    }
    const isRepeat =
      next !== main && (!isSafeMethod(operation.method) || kindOf(concreteType(next as Media)) === 'events');
    return [{ ...draft, idle: idle ?? (isRepeat ? 'the same request as for another media type' : undefined) }];
  });
}

/** API Blueprint spells out its transactions, and none of them is skipped. */
function scriptedDrafts(operation: Operation): Draft[] {
  return elements(child(operation.at, 'x-troth-transactions')).map((at): Draft => {
    const status = textAt(at, 'status') ?? '200';
    const response = operation.responses.find((next) => next.status === status);
    const media = response?.content.find(({ type }) => type === textAt(at, 'type'));
    const origin = child(at, 'origin').value as Partial<Origin>;
    return {
      response,
      media,
      status,
      expectsSuccess: Number(status) < 400,
      isExact: true,
      isExtra: false,
      example: textAt(at, 'example'),
      origin,
    };
  });
}

/** An API's transactions in Dredd's order and under its names. */
export function planApi(api: Api, { withHooks, withTitle }: { withHooks: boolean; withTitle: boolean }): Plan[] {
  return [...groupsOf(api).keys()].flatMap((operation) => {
    const drafts =
      api.format === 'API Blueprint'
        ? scriptedDrafts(operation)
        : operation.responses.flatMap((response) => draftsFor(api, operation, response, withHooks));
    if (operation.responses.length === 0)
      drafts.push({ status: '200', expectsSuccess: true, isExact: false, isExtra: false });
    return drafts.map((draft) => {
      const origin = { ...originOf(api, operation, draft.status, draft.label), ...draft.origin };
      const parts = [
        withTitle && origin.apiName,
        origin.resourceGroupName,
        origin.resourceName,
        origin.actionName,
        origin.exampleName,
      ];
      return { ...draft, api, operation, origin, name: parts.filter(Boolean).join(' > ') };
    });
  });
}
