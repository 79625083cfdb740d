// Puts the run's records into the body and the query of a request whose path is aimed already.
import { creates, effectOf, soundsDestructive, verbOf } from '../../resources/effects.js';
import { subjectOf } from '../../resources/graph.js';
import { type Id, idOf, isId, isNumberLike, keyFieldsFor, ownUrlOf, scalarsOf } from '../../resources/key-fields.js';
import { describedMakersOf, type Kind, kindOf } from '../../resources/kinds.js';
import { type Reference, referenceOf } from '../../resources/references.js';
import {
  isFieldGroup,
  isIdOrIds,
  isNameField,
  isTakingVerb,
  isVersionField,
  NAME_FIELDS,
  squeezed,
} from '../../resources/words.js';
import { singular, wordsOf } from '../../schema/generate/names.js';
import { itemSchemaOf, propertiesOf } from '../../schema/layout.js';
import { shapeOf, typesOf } from '../../schema/shape.js';
import { accepts } from '../../schema/validate.js';
import type { Schema } from '../../spec/schema.js';
import { isRecord, own } from '../../support/values.js';
import { fitted } from '../records/spellings.js';
import { ancestorsOf, isOwn, type KnownRecord, type Lack, recordsOf } from '../records/store.js';
import type { Session } from '../session.js';
import type { Step } from '../transaction.js';
import { freshValue, keyInputOf, otherIdOf, ownTextsOf, plainValue, renewInputs, renewKey } from './fresh.js';
import { type Input, inputsOf, isPinnedIn, isPresent, placeOfInput, setInputs } from './inputs.js';

/** An input, and a record that it can name with this value. */
export interface UsedReference {
  input: Input;
  record: KnownRecord;
  value: unknown;
}

const MAX_RECORDS = 3;

/** `{ id: 7 }`, with the record's own values for whatever else the schema requires. */
function embedded(schema: Schema, present: unknown, record: KnownRecord): unknown[] {
  const id = idOf(record.fields, record.resource);
  const value = isRecord(present) ? { ...present } : {};
  let isNamed = false;
  for (const [name, member] of propertiesOf(schema)) {
    const known = own(record.fields, name);
    const fit = isId(known) && (known === id || name in value) ? fitted(member, known) : undefined;
    if (fit !== undefined) value[name] = fit;
    isNamed ||= fit !== undefined;
  }
  return isNamed ? [value] : [];
}

function valuesOfOne(name: string, schema: Schema | undefined, present: unknown, record: KnownRecord): unknown[] {
  if (schema && typesOf(schema).includes('object')) return embedded(schema, present, record);

  const wantsUrl = /^(uri|url|iri)/.test((schema && shapeOf(schema).format) ?? '') || /(url|uri|href)$/.test(name);
  const urls = [ownUrlOf(record.fields) ?? []].flat();
  const keys = [...keyFieldsFor(record.fields, name, record.resource).map(({ value }) => value)];
  const stated = record.key?.slice(-1) ?? [];
  const values = wantsUrl ? urls : [...keys.slice(0, 1), ...stated, ...keys.slice(1, 3), ...urls.slice(0, 1)];
  return [...new Set(values)].map((value) => fitted(schema, value)).filter((value) => value !== undefined);
}

/** The values with which an input can name a record, the likeliest first. */
export function valuesNaming({ name, schema, value }: Input, record: KnownRecord): unknown[] {
  const isList = Array.isArray(value) || (value === undefined && !!schema && typesOf(schema).includes('array'));
  if (!isList) return valuesOfOne(wordsOf(name), schema, value, record);
  const items = valuesOfOne(singular(wordsOf(name)), schema && itemSchemaOf(schema), own(value, 0), record);
  return items.map((item) => [item]).filter((list) => !schema || accepts(schema, list, 'request'));
}

/** Whether the request works on the records that its body or query names, and does not merely refer to them. */
export function worksOnItsInputs({ plan: { api, operation }, aims }: Step): boolean {
  const effect = effectOf(api, operation);
  if (effect === 'reads' || creates(api, operation)) return false;
  return (
    aims.length === 0 || effect === 'deletes' || isTakingVerb(verbOf(operation)) || soundsDestructive(api, operation)
  );
}

/** The records that an input could name: the run's own first, and among them those under the request's own parents. */
export function optionsFor(
  { records }: Session,
  step: Step,
  input: Input,
  { kinds }: Reference,
  count = Infinity,
): UsedReference[] {
  const inPath = step.aims.flatMap(({ record }) => [record, ...ancestorsOf(record)]);
  const isElsewhere = ({ parents }: KnownRecord): boolean => parents.some((parent) => !inPath.includes(parent));
  const costOf = (record: KnownRecord): number =>
    (isOwn(record) ? 0 : 4) + (isElsewhere(record) ? 2 : 0) + (inPath.includes(record) || record.parents[0] ? 0 : 1);

  const recordsOfAll = (some: Kind[]): KnownRecord[] => some.flatMap(({ resource }) => recordsOf(records, resource));
  const idIn = ({ fields, resource }: KnownRecord): Id | undefined => idOf(fields, resource);
  // What only a description ties to the kind must not be taken for one of its records by a mere number.
  const made = recordsOfAll(kinds.flatMap((kind) => describedMakersOf(step.plan.api, kind)));
  const all = [...recordsOfAll(kinds), ...made.filter((record) => !isNumberLike(idIn(record) ?? 0))];
  const withIds = isIdOrIds(input.name) ? all.filter((record) => idIn(record) !== undefined) : [];
  const known = (withIds.length > 0 ? withIds : all).filter(({ isLink }) => !isLink);

  // A record cannot be merged into itself.
  const target = step.aims.at(-1)?.record;
  const others = worksOnItsInputs(step) ? known.filter((record) => record !== target) : known;
  const costs = new Map(others.map((record) => [record, costOf(record)]));
  const ranked = others.sort((a, b) => (costs.get(a) ?? 0) - (costs.get(b) ?? 0));
  const chosen = [...ranked.filter(isOwn).slice(0, MAX_RECORDS), ...ranked.filter((next) => !isOwn(next)).slice(0, 2)];

  const options: UsedReference[][] = [];
  for (const record of chosen) {
    const values = options.length < count ? valuesNaming(input, record) : [];
    if (values.length > 0) options.push(values.map((value) => ({ input, record, value })));
  }
  return options.flat();
}

export function useReferences(step: Step, used: UsedReference[]): void {
  const places = used.map(({ input }) => placeOfInput(input));
  step.references = [...step.references.filter(({ input }) => !places.includes(placeOfInput(input))), ...used];
  setInputs(
    step,
    used.map(({ input, value }) => [input, value]),
  );
}

/** In a create, `username` or `tag_name` is the new record's own name, and `{ article: … }` is its envelope. */
function isAboutItself({ plan: { api, operation } }: Step, { name }: Input, { kinds, isCertain }: Reference): boolean {
  const subject = subjectOf(api, operation);
  if (isCertain || !subject) return false;
  const { nouns } = kindOf(api, subject);
  const isOwnKind = kinds.some((kind) => kind.nouns.some((noun) => nouns.includes(noun)));
  return isOwnKind || NAME_FIELDS.includes(squeezed(name).replace(/^new/, ''));
}

/** Makes the body of a write agree with the record that it is aimed at: its key, its id and its version. */
export function agreeWithTarget(step: Step): void {
  const aim = step.aims.at(-1);
  const { api, operation } = step.plan;
  if (!aim?.key.isLast || !operation.body || effectOf(api, operation) === 'reads') return;

  const inputs = inputsOf(step).filter((input) => !input.parameter && isPresent(input));
  const isOfRecord = ({ isTop, path }: Input): boolean => isTop || (path.length === 2 && isFieldGroup(String(path[0])));
  const keyInput = keyInputOf(step, inputs);
  const scalars = scalarsOf(aim.record.fields);
  const keyNames = [aim.field.replace(/.* /, ''), squeezed(aim.key.parameters.at(-1)?.name ?? '')];

  const wantedFor = (input: Input): unknown => {
    const name = squeezed(input.name);
    const isKey = input === keyInput || (isOfRecord(input) && keyNames.includes(name));
    const isRepeated = isOfRecord(input) && (name === 'id' || isVersionField(input.name));
    if (!isKey && !isRepeated) return undefined;
    return scalars.get(name) ?? (isKey ? aim.values.at(-1) : undefined);
  };
  const values = inputs.map((input): [Input, unknown] => [input, fitted(input.schema, wantedFor(input))]);
  setInputs(
    step,
    values.filter(([input, value]) => value !== undefined && value !== input.value),
  );
}

/** The references in a request, each with the records that it could name. */
function referencesIn(session: Session, step: Step): { input: Input; reference: Reference; best?: UsedReference }[] {
  const { api, operation } = step.plan;
  const inputs = inputsOf(step);
  const keyInput = keyInputOf(step, inputs);
  const hasKeyInPath = !!step.aims.at(-1)?.key.isLast;
  const isOwnKey = (input: Input): boolean =>
    (input === keyInput && (hasKeyInPath || creates(api, operation))) ||
    (hasKeyInPath && input.isTop && wordsOf(input.name) === 'id');

  return inputs.flatMap((input) => {
    // `PUT /pets` names its pet in the body, even if the schema lets it leave that out.
    const isSelector = input === keyInput && !isOwnKey(input);
    const isFixed = input.parameter ? isPinnedIn(step, input.parameter) : input.isGiven;
    if (input.value === null || isFixed || isOwnKey(input) || (!isPresent(input) && !isSelector)) return [];

    const subject = isSelector && subjectOf(api, operation);
    const reference = subject ? { kinds: [kindOf(api, subject)], isCertain: true } : referenceOf(api, operation, input);
    if (!reference || isAboutItself(step, input, reference)) return [];
    return [{ input, reference, best: optionsFor(session, step, input, reference, 1)[0] }];
  });
}

/** The generated ids in a request for which the run has no record yet, each with the reason if there is one. */
export function unmetReferences(session: Session, step: Step): { lack?: Lack }[] {
  return referencesIn(session, step)
    .filter(({ input, reference, best }) => !best && reference.isCertain && !input.isExample)
    .map(({ reference }) => {
      const lacks = reference.kinds.flatMap(({ resource }) => session.records.lacks.get(resource) ?? []);
      return { lack: lacks.find(({ operation }) => operation !== step.plan.operation) };
    });
}

/** An example's id gives way to a record of the run's own. With `overrule`, it does to any record. */
export function fillReferences(session: Session, step: Step, overrule = false): void {
  const used: UsedReference[] = [];
  for (const { input, reference, best } of referencesIn(session, step)) {
    const isInsideUsed = used.some((other) => placeOfInput(input).startsWith(`${placeOfInput(other.input)}/`));
    const mayReplace = input.isGiven
      ? isOwn(best?.record)
      : !input.isExample || (reference.isCertain && (overrule || isOwn(best?.record)));
    if (best && mayReplace && !isInsideUsed) used.push(best);
  }
  useReferences(step, used);
}

/** Gives a write names that no record has. Examples stay as they are written. */
export function fillNames(session: Session, step: Step): void {
  const { api, operation } = step.plan;
  const effect = effectOf(api, operation);
  if (effect === 'reads' || effect === 'commands' || effect === 'deletes' || !operation.body) return;

  const keyInput = effect === 'adds' ? keyInputOf(step) : undefined;
  const isKey = (input: Input): boolean => !!keyInput && placeOfInput(input) === placeOfInput(keyInput);
  const names = ownTextsOf(step).filter((input) => isNameField(input.name) && !input.isExample && !isKey(input));
  // A provider that has refused a name with spaces gets plain ones from then on.
  renewInputs(session, step, names, session.random, session.wantsPlainNames ? plainValue : freshValue);
  if (effect !== 'adds') return;

  // Without the name that its paths take, the record could not be found again.
  const needsName = keyInput?.schema && !isPresent(keyInput) && isNameField(keyInput.name);
  if (needsName) setInputs(step, [[keyInput, plainValue(session, keyInput.schema as Schema, '')]]);
  else if (keyInput && !(keyInput.isExample && session.trustsExamples)) renewKey(session, step);

  const id = otherIdOf(step);
  if (id && !(id.isExample && session.trustsExamples)) renewInputs(session, step, [id]);
}
