// The dataset that the mock's options ask for, and what a request asks of it.
import type { RequestReading } from '../check/request.js';
import { decodeFormText } from '../http/pairs.js';
import type { Question } from '../resources/dataset/body.js';
import type { DatasetOptions } from '../resources/dataset/dataset.js';
import type { Api } from '../spec/model.js';
import { messageOf } from '../support/errors.js';
import { OWN_ORIGIN } from '../support/own-origin.js';
import { hashText } from '../support/random.js';
import { type Fields, isRecord, setOwn } from '../support/values.js';
import type { MockOptions } from './options.js';
import { tuningOf } from './tuning.js';

/** With a seed, the data is dynamic. */
export function dataOptionsOf(api: Api, { fillProperties }: MockOptions, seed?: string): DatasetOptions {
  return {
    dynamic: seed !== undefined,
    seed: seed === undefined ? 0 : hashText(seed),
    tuning: fillProperties === undefined ? tuningOf(api) : { ...tuningOf(api), fillProperties },
    onFlaw: ({ at }, error) => api.warn('spec-structure', at, `x-faker has no effect: ${messageOf(error)}`),
  };
}

export function questionOf({ query, parameters, body }: RequestReading, url: string | undefined): Question {
  const params: Fields = {};
  const inputs: Fields = isRecord(body?.value) ? { ...body.value } : {};
  for (const { name, raw } of query) setOwn<unknown>(inputs, name, decodeFormText(raw));
  for (const [parameter, value] of parameters) {
    if (parameter.in === 'path') setOwn(params, parameter.name, value);
    if (parameter.in === 'query') setOwn(inputs, parameter.name, value);
  }
  return { params, inputs, url: url === undefined ? '' : OWN_ORIGIN + url };
}
