import { type Finding, isError } from '../check/finding.js';
import { checkRequest, type RequestReading } from '../check/request.js';
import { checkResponse, type ResponseReading } from '../check/response.js';
import { expectedOnWire, holdToSpec, isLoose } from '../pact/against-spec.js';
import { headerIn, type Interaction, type Pact } from '../pact/model.js';
import { requestOnWire } from '../pact/wire.js';
import type { Api } from '../spec/model.js';
import { joinPointer } from '../support/pointer.js';
import { isRecord, unique } from '../support/values.js';
import type { Change } from './change.js';
import { mayBeOf } from './schemas/alternatives.js';
import type { Pair } from './schemas/pairs.js';

/** An interaction as the old spec reads it. */
export interface Use {
  consumer: string;
  interaction: Interaction;
  request: RequestReading;
  response: ResponseReading;
  /** What the new spec has against its request, and the old one has not. */
  refusals: Finding[];
  /** The same for the whole interaction. */
  breaches: Finding[];
}

export function usesIn({ consumer, interactions }: Pact, [before, after]: [Api, Api]): Use[] {
  return interactions.flatMap((interaction) => {
    const sent = requestOnWire(interaction.request);
    const request = checkRequest(before, sent);
    if (!request.operation) return [];
    const keyOf = ({ in: place, name, pointer, code }: Finding): string =>
      [place, place === 'path' ? '' : name, pointer, code].join(' ');
    const known = new Set([...request.findings, ...holdToSpec(before, interaction).findings].map(keyOf));
    const isNew = (finding: Finding): boolean => isError(finding) && !known.has(keyOf(finding));
    const [refusals, breaches] = [
      checkRequest(after, sent).findings.filter(isNew),
      holdToSpec(after, interaction).findings.filter(isNew),
    ];
    return {
      breaches,
      consumer,
      interaction,
      request,
      response: checkResponse(before, request.operation, expectedOnWire(request.operation, interaction.response)),
      refusals,
    };
  });
}

/** Where in a value the changed schema applies: as a pointer, and as the pattern that the change is listed under. */
function reached(
  pair: Pair,
  value: unknown,
  target: Pair,
  pointer = '',
  pattern = '',
): { pointer: string; pattern: string; value: unknown }[] {
  const here = pair === target ? [{ pointer, pattern, value }] : [];
  if (!pair.isChanged || (!isRecord(value) && !Array.isArray(value))) return here;
  const inside = Object.entries(value).flatMap(([key, member]) => {
    const named = pair.inner.filter(([name]) => name === key);
    return (named.length > 0 ? named : pair.inner.filter(([name]) => name === undefined)).flatMap(([name, inner]) =>
      reached(inner, member, target, joinPointer(pointer, key), joinPointer(pattern, name ?? '*')),
    );
  });
  return [...here, ...inside];
}

/** The pointers at which a value has the part that a change is about. With `evenAbsent`, where it would have. */
function pointersIn({ origin, pointer: listed = '' }: Change, value: unknown, evenAbsent: boolean): string[] {
  if (!origin || value === undefined) return [];
  const { root, pair, pointers } = origin;
  const { member, branch } = origin.difference;
  const withMember = (pointer: string): string => (member === undefined ? pointer : joinPointer(pointer, member));
  return reached(root, value, pair)
    .filter((found) => !branch || mayBeOf(branch, found.value))
    .filter(({ pattern }) => withMember(pointers.includes(pattern) ? pattern : (pointers[0] ?? '')) === listed)
    .filter(
      (found) => member === undefined || evenAbsent || (isRecord(found.value) && Object.hasOwn(found.value, member)),
    )
    .map(({ pointer }) => withMember(pointer));
}

function breaksRequest(change: Change, { request, interaction, refusals }: Use): boolean {
  const { in: place, name, code, origin, mediaType } = change;
  if (place === 'security') return true;
  if (mediaType !== undefined && request.body?.media.type !== mediaType) return false;
  if (code === 'media-type-removed') return true;
  const isHere = (other: { in: string; name?: string }): boolean =>
    other.in === place && (place === 'body' || place === 'path' || other.name?.toLowerCase() === name?.toLowerCase());
  const value =
    place === 'body'
      ? request.body?.value
      : [...request.parameters].find(([parameter]) => isHere(parameter) && parameter.name === name)?.[1];
  if (!origin)
    return code === 'removed' || code === 'style'
      ? value !== undefined
      : refusals.some((finding) => isHere(finding) && finding.pointer === '');
  if (code === 'removed') return pointersIn(change, value, false).length > 0;
  const isRefused = (pointer: string): boolean =>
    refusals.some(
      (finding) =>
        isHere(finding) &&
        (finding.pointer === pointer ||
          (/^(oneOf|(additional|pattern)Properties|propertyNames|dependent\w+|discriminator)$/.test(code) &&
            finding.pointer.startsWith(`${pointer}/`)) ||
          (/Of$/.test(finding.code) && pointer.startsWith(finding.pointer))),
    );
  // Where the pact has a matcher, the consumer may send other values than its example.
  const mayDiffer = (pointer: string): boolean =>
    origin.difference.member === undefined &&
    !/^(nullable|additionalProperties)$/.test(code) &&
    !!place &&
    isLoose(interaction.request, { in: place, name, pointer });
  return pointersIn(change, value, true).some((pointer) => isRefused(pointer) || mayDiffer(pointer));
}

function breaksResponse(change: Change, { response, interaction }: Use): boolean {
  if (
    response.documented !== change.response ||
    !String(interaction.response.status).startsWith(change.status?.replace(/X+$/, '') ?? '')
  )
    return false;
  if (change.in === 'header') return headerIn(interaction.response, change.name?.toLowerCase() ?? '') !== undefined;
  if (change.in !== 'body') return true;
  return (
    !!response.body &&
    response.body.media.type === change.mediaType &&
    (!change.origin || pointersIn(change, response.body.value, false).length > 0)
  );
}

/** The consumers whose pacts rely on what a change takes away. */
export function brokenBy(change: Change, uses: Use[]): string[] {
  const isBroken = (use: Use): boolean =>
    (!change.operation || use.request.operation === change.operation) &&
    (!change.side || (change.side === 'request' ? breaksRequest : breaksResponse)(change, use));
  return change.harm === 'none' || change.harm === 'silent'
    ? []
    : unique(uses.filter(isBroken).map(({ consumer }) => consumer)).sort();
}
