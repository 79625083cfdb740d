import { listOf } from '../../support/text.js';
import type { Aim } from '../records/spellings.js';
import { useReferences } from '../request/fill.js';
import { type Input, isPresent, placeOfInput, setInputs } from '../request/inputs.js';
import type { Sent } from '../send.js';
import type { Session } from '../session.js';
import type { Step } from '../transaction.js';
import type { Alternative } from './values.js';

export interface Fix {
  /** Tells it from the others, so that none is tried twice on one request. */
  id: string;
  /** Reads after "accepted only". */
  says: string;
  /** The inputs that it sets. A later fix of the same ones replaces it. */
  place: string;
  apply(step: Step): void | Promise<void>;
}

/** A refused request, and what is known of it. */
export interface Refusal {
  session: Session;
  sent: Sent;
  remarks: string[];
  /** The other ways to fill its path. */
  choices: Aim[][];
}

export const MAX_FOR_AN_INPUT = 4;

export const placesOf = (inputs: Input[]): string => listOf(inputs.map(placeOfInput), 'and', 4);

export function setting(input: Input, { value, how, reference }: Alternative, id: string): Fix {
  const place = placeOfInput(input);
  return {
    id: `${place} ${id}`,
    place,
    says: `with ${place}${isPresent(input) ? ` ${how}` : ', which the spec does not require'}`,
    apply: (step) => (reference ? useReferences(step, [reference]) : setInputs(step, [[input, value]])),
  };
}

export function without(inputs: Input[]): Fix {
  const values = inputs.map((input): [Input, unknown] => [input, undefined]);
  const place = placesOf(inputs);
  return { id: `without ${place}`, place, says: `without ${place}`, apply: (step) => setInputs(step, values) };
}

export function combined(fixes: Fix[]): Fix {
  return {
    id: fixes.map(({ id }) => id).join(' + '),
    place: fixes.map(({ place }) => place).join(' + '),
    says: fixes.map(({ says }) => says).join('; '),
    async apply(step) {
      for (const fix of fixes) await fix.apply(step);
    },
  };
}
