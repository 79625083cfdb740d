import { checkRequest } from '../../check/request.js';
import { apiOf, operationOf, titleOf } from '../../pact/as-api.js';
import type { FiledInteraction, Pact } from '../../pact/model.js';
import { requestOnWire } from '../../pact/wire.js';
import type { TransactionResult } from '../../report/result.js';
import { type Api, changedOperation } from '../../spec/model.js';
import { locate } from '../../spec/place.js';
import type { Plan } from '../plan.js';
import type { BuiltRequest } from '../request-values.js';

/** A pact to verify. */
export interface Contract {
  pact: Pact;
  /** Its failures do not fail the run. */
  isPending?: boolean;
  /** Tells the store how it went. */
  publish?(success: boolean): Promise<void>;
}

/** The interactions in their own order. A spec that is verified with them says which credentials each needs. */
export function planPact(contract: Contract, specs: Api[]): Plan[] {
  const { pact } = contract;
  const api = { ...apiOf(pact), securitySchemes: specs.flatMap(({ securitySchemes }) => securitySchemes) };
  return pact.interactions.map((interaction) => {
    const documented = specs
      .map((spec) => checkRequest(spec, requestOnWire(interaction.request)).operation)
      .find(Boolean);
    const operation = changedOperation(operationOf(interaction), {
      security: documented?.security ?? [],
      id: documented?.id,
      tags: documented?.tags ?? [],
    });
    const [{ status }, title] = [interaction.response, titleOf(interaction)];
    return {
      api,
      operation,
      response: operation.responses[0],
      status: String(status),
      expectsSuccess: status < 400,
      isExact: true,
      isExtra: false,
      name: `${pact.consumer} > ${title}`,
      origin: {
        filename: pact.at.source.name,
        apiName: pact.provider,
        resourceGroupName: '',
        resourceName: pact.consumer,
        actionName: title,
        exampleName: '',
      },
      pact: { contract, interaction },
    };
  });
}

export const requestOf = ({ request }: FiledInteraction): BuiltRequest => ({
  request: requestOnWire(request),
  values: { parameters: new Map() },
  exemplified: new Map(),
  flaws: [],
});

/** Messages are listed, so that nobody takes them for passed. */
export function unverifiedOf({ pact: { consumer, others } }: Contract): TransactionResult[] {
  return others.map(({ description, at }) => ({
    name: `${consumer} > ${description}`,
    operation: 'message',
    interaction: `${consumer} > ${description}`,
    expectedStatus: 'not verified',
    status: 'skip',
    findings: [],
    note: 'Troth verifies only HTTP interactions',
    duration: 0,
    spec: locate(at),
  }));
}
