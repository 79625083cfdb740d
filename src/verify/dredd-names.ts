import { kindOf } from '../http/media-type.js';
import type { Api, Media, Operation, Response } from '../spec/model.js';
import { child, elements, members, textAt } from '../spec/place.js';
import { getOrCreate, memoByObject } from '../support/memo.js';
import type { Origin } from './hooks/types.js';

/** A media type that has a transaction of its own, and what the transaction's name calls it. */
export interface NamedMedia {
  media?: Media;
  label?: string;
}

/**
 * Dredd's group for each Swagger 2 operation, in the order in which it runs them: group by group. A path takes the
 * tag of its first tagged operation, or stays in the group before it when that operation has several.
 */
export const groupsOf: (api: Api) => Map<Operation, string> = memoByObject((api) => {
  if (api.format !== 'Swagger 2') return new Map(api.operations.map((operation) => [operation, '']));
  const byPath = new Map<string, Operation[]>();
  for (const operation of api.operations) getOrCreate(byPath, operation.path, () => []).push(operation);
  const byGroup = new Map<unknown, [Operation, string][]>();
  let group = '';
  for (const operations of byPath.values()) {
    const [tag = '', second] = operations.find(({ tags }) => tags.length > 0)?.tags ?? [];
    if (second === undefined) group = tag;
    for (const operation of operations) getOrCreate(byGroup, group || operations, () => []).push([operation, group]);
  }
  return new Map([...byGroup.values()].flat());
});

/** In Swagger 2, Dredd takes the types that have an example, or else the first JSON type that is produced. */
export function namedMedia(api: Api, operation: Operation, { content, status, at }: Response): NamedMedia[] {
  if (api.format !== 'Swagger 2') {
    return content.length > 0
      ? content.map((media) => ({ media, label: media.type === '*/*' ? undefined : media.type }))
      : [{}];
  }
  const exemplified = members(child(at, 'examples')).flatMap(([label, { pointer }]) => {
    const media = content.find(({ examples: [first] }) => first?.at.pointer === pointer);
    return media ? [{ media, label }] : [];
  });
  if (exemplified.length > 0) return exemplified;
  const produces = [operation.at, api.at]
    .map((owner) => child(owner, 'produces'))
    .find(({ value }) => Array.isArray(value));
  const json = (produces ? elements(produces) : [])
    .map(({ value }) => String(value))
    .find((type) => kindOf(type) === 'json');
  const hasBodyParameter = operation.body && operation.body.at.pointer !== child(operation.at, 'parameters').pointer;
  const media =
    content.find(({ type }) => type === json) ??
    content[0] ??
    (json ? { type: json, examples: [], encoding: new Map(), at } : undefined);
  return [{ media, label: status === 'default' && !hasBodyParameter ? undefined : json }];
}

export function originOf(api: Api, operation: Operation, status: string, label: string | undefined): Origin {
  const { pathItem, path, pathPrefix, summary, method } = operation;
  return {
    filename: api.at.source.name,
    apiName: api.title,
    resourceGroupName: groupsOf(api).get(operation) ?? '',
    resourceName: textAt(pathItem, api.format === 'Swagger 2' ? 'x-summary' : 'summary') || pathPrefix + path,
    actionName: summary || method,
    exampleName: label ? `${status} > ${label}` : status,
  };
}
