import type { RequestReading } from '../check/request.js';
import { readExample } from '../http/examples.js';
import { concreteType } from '../http/negotiate.js';
import { textOf } from '../http/pairs.js';
import type { Example, Media, Operation, Parameter, Response } from '../spec/model.js';
import { exampleNamed, pairedResponse, requestExampleNames } from '../spec/pairing.js';
import { memoByObject } from '../support/memo.js';
import { deepEqual, minBy } from '../support/values.js';

/** A named example of the request, with the response that has one of the same name. */
interface Pairing {
  name: string;
  response: Response;
  parameters: [Parameter, Example][];
  bodies: unknown[];
}

function bodyValues(media: Media, name: string): unknown[] {
  const example = exampleNamed(media, name);
  const reading = example && readExample(example, media, concreteType(media), 'request');
  return reading && 'value' in reading ? [reading.value] : [];
}

const pairingsOf = memoByObject((operation: Operation): Pairing[] =>
  requestExampleNames(operation).flatMap((name) => {
    const response = pairedResponse(operation, name);
    const parameters = operation.parameters.flatMap((parameter): [Parameter, Example][] => {
      const example = exampleNamed(parameter, name);
      return example ? [[parameter, example]] : [];
    });
    const bodies = operation.body?.content.flatMap((media) => bodyValues(media, name)) ?? [];
    return response ? { name, response, parameters, bodies } : [];
  }),
);

/** How many parts of the request equal the example. It is 0 if one differs, or if an error's example is not all there. */
function agreement({ parameters, bodies, response }: Pairing, reading: RequestReading): number {
  const verdicts = parameters.map(([parameter, { value }]) => {
    const sent = reading.parameters.get(parameter);
    // An example of null stands for a parameter that is left out.
    if (sent === undefined) return value === null ? true : undefined;
    return deepEqual(sent, value) || textOf(sent) === textOf(value);
  });
  if (bodies.length > 0) verdicts.push(reading.body && bodies.some((value) => deepEqual(reading.body?.value, value)));
  const isPartial = verdicts.includes(undefined);
  if (verdicts.includes(false) || (isPartial && !response.status.startsWith('2'))) return 0;
  return verdicts.filter(Boolean).length / (isPartial ? 100 : 1);
}

/** The named example that a request equals: the fullest match, and on a tie a success. */
export function pickedByRequest(operation: Operation, reading: RequestReading): Pairing | undefined {
  const pairings = pairingsOf(operation);
  if (pairings.length === 0) return undefined;
  const matching = pairings.filter((pairing) => agreement(pairing, reading) > 0);
  return minBy(
    matching,
    (pairing) => -agreement(pairing, reading) + (pairing.response.status.startsWith('2') ? 0 : 0.5),
  );
}
