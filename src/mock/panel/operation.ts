// What the control panel offers for one operation.

import { preferredRepresentation } from '../../http/negotiate.js';
import { textOf } from '../../http/pairs.js';
import type { OperationDetail } from '../../server/inspector/data.js';
import { type Operation, statusOf, usualResponse } from '../../spec/model.js';
import { textAt } from '../../spec/place.js';
import { isUtf8 } from '../../support/runtime.js';
import { shorten } from '../../support/text.js';
import { unique } from '../../support/values.js';
import { exampleNames } from '../choose.js';
import type { Mount } from '../mounts.js';
import { render } from '../render.js';
import { sampleRequest } from '../sample-request.js';
import { listPathOf } from '../sized-list.js';
import type { Stage } from '../visit.js';

function hasList({ options }: Stage, { api }: Mount, operation: Operation): boolean {
  const response = usualResponse(operation);
  if (!response) return false;
  const occasion = { api, operation, options, reading: { operation, query: [], parameters: new Map(), findings: [] } };
  const selection = { response, status: statusOf(response), representation: preferredRepresentation(response.content) };
  return listPathOf(occasion, selection, render(occasion, selection)) !== undefined;
}

export function detailOf(stage: Stage, mount: Mount, operation: Operation): OperationDetail {
  const usual = usualResponse(operation);
  const { url, headers, body } = sampleRequest(operation);
  // `default` stands for what the operation does not list, which the server error covers.
  const listed = operation.responses.filter((next) => next === usual || /^[2-5]/.test(next.status));
  return {
    usualStatus: usual && statusOf(usual),
    responses: listed.map((response) => ({
      status: statusOf(response),
      description: shorten(textAt(response.at, 'description') ?? '', 200),
      examples: unique(exampleNames(response)),
    })),
    hasList: hasList(stage, mount, operation),
    request: {
      url: mount.prefix + url,
      headers: Object.entries(headers)
        .map(([name, value]) => `${name}: ${textOf(value)}`)
        .join('\n'),
      body: operation.body && (isUtf8(body) ? body.toString() : ''),
    },
  };
}
