import { propertiesOf } from '../../schema/layout.js';
import type { Schema } from '../../spec/schema.js';
import { isRecord } from '../../support/values.js';
import { currentBody } from '../edit.js';
import { type Input, isPresent } from '../request/inputs.js';
import { complaintsIn, missingIn } from './complaints.js';
import { combined, type Fix, MAX_FOR_AN_INPUT, type Refusal, setting, without } from './fix.js';
import { alternativesFor, sampleFor, shownValuesFor } from './values.js';

/** The members that the answer asks of an object whose schema lists none. */
function unlistedMembers({ session, sent: { step }, remarks }: Refusal, inputs: Input[]): Fix[] {
  const isOpen = (value: unknown, schema: Schema | undefined): boolean =>
    isRecord(value) && (!schema || propertiesOf(schema).size === 0);
  const body = step.plan.operation.body && currentBody(step);
  const holders = inputs.filter(({ value, schema }) => isOpen(value, schema)).map(({ path }) => path);
  if (body && isOpen(body.value, body.format.media.schema)) holders.push([]);

  return holders.flatMap((path) =>
    remarks.flatMap(missingIn).map((name) => {
      const input = {
        name,
        path: [...path, name],
        value: undefined,
        isRequired: false,
        isExample: false,
        isTop: false,
      };
      const [value = sampleFor(session, step, input)] = shownValuesFor(session, step, input);
      return setting(input, { value, how: '' }, 'added');
    }),
  );
}

export function forComplaints(refusal: Refusal, inputs: Input[]): Fix[] {
  const { session, sent, remarks } = refusal;
  const inPath = sent.step.aims.flatMap(({ values }) => values as unknown[]);
  const named = complaintsIn(remarks, inputs).filter(({ input }) => !inPath.includes(input.value));

  const byInput = named.map(({ input, text }) => {
    const mayChange = !input.isExample && !isRecord(input.value);
    const values = mayChange ? alternativesFor(session, sent.step, input, text).slice(0, MAX_FOR_AN_INPUT) : [];
    const fixes = values.map((alternative, index) => setting(input, alternative, `${index}`));
    return isPresent(input) && !input.isRequired ? fixes.toSpliced(2, 0, without([input])) : fixes;
  });

  // An answer that names several fields is met in one go, and then each field gets its turn before any gets a second.
  const firsts = [...new Map(byInput.flatMap(([fix]) => (fix ? [[fix.place, fix] as const] : []))).values()];
  const together = remarks.length > 1 && firsts.length > 1 ? [combined(firsts)] : [];
  const inTurn = [0, 1, 2, 3, 4].flatMap((turn) => byInput.flatMap((fixes) => fixes[turn] ?? []));
  return [...unlistedMembers(refusal, inputs), ...together, ...inTurn];
}
