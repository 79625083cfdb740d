// What the user has given for an operation, from `--param` and from `operations`.
import { isSecretHeader } from '../../check/secrets.js';
import { isPasswordField, isSecretField } from '../../resources/words.js';
import { labelOf, type Operation, type Parameter } from '../../spec/model.js';
import { OptionError } from '../../support/errors.js';
import { memoByObject } from '../../support/memo.js';
import { didYouMean } from '../../support/text.js';
import { type Fields, isRecord, toArray, unique } from '../../support/values.js';
import type { OperationSettings, VerifyOptions } from '../options.js';
import { fitted } from '../records/spellings.js';
import { checkFields, OPERATION_FIELDS } from './fields.js';
import { isExactName, matcherFor, namesOf } from './names.js';

export interface Pin {
  value: unknown;
  isDisposable: boolean;
  /** Whether it was given for this very operation. */
  isExact: boolean;
}

export interface Given extends Pick<OperationSettings, 'header' | 'status' | 'allowDestructive'> {
  pins: Map<Parameter, Pin>;
  /** To lay over the body, in this order. One that is given for a group sets only the fields that the schema has. */
  bodies: { value: unknown; isExact: boolean }[];
  /** Those that replace the run's, and where they are written. */
  credentials?: Pick<OperationSettings, 'auth' | 'user' | 'login'> & { path: string[] };
}

/** The settings of the whole run, or one entry of `operations`. */
interface Entry {
  path: string[];
  settings: OperationSettings;
  operations: Set<Operation>;
  isExact: boolean;
}

const isCalled = (parameter: Parameter, name: string): boolean =>
  parameter.name === name || (parameter.in === 'header' && parameter.name.toLowerCase() === name.toLowerCase());

function checkPins({ path, settings, operations }: Entry, pinned: string[]): void {
  const owner = path.length > 0 ? `"${path.at(-1)}"` : '--param: the spec';
  for (const [name, value] of Object.entries(settings.param ?? {})) {
    const parameters = [...operations].flatMap((operation) => operation.parameters);
    const place = [...path, 'param', name];
    if (!parameters.some((parameter) => isCalled(parameter, name))) {
      const suggestion = didYouMean(name, unique(parameters.map((parameter) => parameter.name)));
      throw new OptionError(place, `${owner} has no parameter "${name}".${suggestion || ' Check its name.'}`);
    }
    if (value === null || value === undefined || value === '')
      throw new OptionError(place, `The parameter "${name}" is pinned to nothing. Give it a value.`);
  }

  const unpinned = toArray(settings.disposable).find((name) => !pinned.includes(name));
  if (unpinned !== undefined)
    throw new OptionError(
      [...path, 'disposable'],
      `"${unpinned}" is marked as disposable, and is not pinned. Add --param ${unpinned}=….`,
    );
}

function readEntry(name: string, settings: OperationSettings, all: Operation[]): Entry {
  const path = ['operations', name];
  checkFields(settings, OPERATION_FIELDS, path);
  const operations = all.filter(matcherFor(name));
  if (operations.length === 0) {
    const suggestion = didYouMean(name, namesOf(all)) || ' Give an operationId, or a method and a path.';
    throw new OptionError(path, `The spec has no operation "${name}".${suggestion}`);
  }

  const { status = 200, login } = settings;
  if (status < 100 || status > 599)
    throw new OptionError([...path, 'status'], `${status} is no status. Give 100 to 599.`);
  if ((login as unknown) === true)
    throw new OptionError([...path, 'login'], '"login" must be user:password, or false.');
  return { path, settings, operations: new Set(operations), isExact: isExactName(name) };
}

function givenFor(operation: Operation, entries: Entry[]): Given | undefined {
  const own = entries.filter(({ operations }) => operations.has(operation));
  const disposable = own.flatMap(({ settings }) => toArray(settings.disposable));
  const given: Given = { pins: new Map(), bodies: [] };

  for (const { path, settings, isExact } of own) {
    const { param = {}, body, header, auth, user, login } = settings;
    for (const [name, written] of Object.entries(param)) {
      for (const parameter of operation.parameters.filter((next) => isCalled(next, name))) {
        const value = fitted(parameter.schema, written) ?? written;
        // A mark for the whole run is meant for the record that is pinned for the whole run.
        const marks = path.length > 0 ? own.filter((entry) => entry.path.length > 0) : undefined;
        const marked = marks?.flatMap((entry) => toArray(entry.settings.disposable)) ?? disposable;
        given.pins.set(parameter, { value, isDisposable: marked.includes(name), isExact });
      }
    }
    if (body !== undefined) given.bodies.push({ value: body, isExact });
    if (header) given.header = { ...given.header, ...header };
    if ((auth ?? user ?? login) !== undefined) given.credentials = { auth, user, login, path };
    given.status = settings.status ?? given.status;
    given.allowDestructive = settings.allowDestructive ?? given.allowDestructive;
  }

  const isNamed = own.some(({ path }) => path.length > 0);
  return isNamed || given.pins.size > 0 ? given : undefined;
}

/** Checks the options against the operations. Of several entries, one that names a single operation has the last word. */
export function readGiven(
  operations: Operation[],
  options: VerifyOptions,
): (operation: Operation) => Given | undefined {
  const { param, disposable, operations: named = {} } = options;
  if (!isRecord(named))
    throw new OptionError(['operations'], '"operations" must be a map from operations to settings.');
  if (param !== undefined && !isRecord(param))
    throw new OptionError(['param'], '"param" must be a map from names to values.');

  const ofRun: Entry = { path: [], settings: { param, disposable }, operations: new Set(operations), isExact: false };
  const ofOperations = Object.entries(named).map(([name, settings]) => readEntry(name, settings, operations));
  const entries = [ofRun, ...ofOperations.sort((a, b) => Number(a.isExact) - Number(b.isExact))];

  const pinsOf = ({ settings }: Entry): string[] => Object.keys(settings.param ?? {});
  for (const entry of entries) checkPins(entry, entry === ofRun ? pinsOf(entry) : entries.flatMap(pinsOf));
  return memoByObject((operation: Operation) => givenFor(operation, entries));
}

function secretsIn(value: unknown, name = ''): string[] {
  if (typeof value === 'object' && value)
    return Object.entries(value).flatMap(([key, member]) => secretsIn(member, Array.isArray(value) ? name : key));
  const isSecret = isSecretField(name) || isPasswordField(name) || isSecretHeader(name);
  return typeof value === 'string' && isSecret ? [value] : [];
}

/** The given values that have the name of a secret. */
export function givenSecrets({ param, operations = {}, loginFlow }: VerifyOptions): string[] {
  const parts: Fields[] = Object.values(operations).map(({ param, body, header }) => ({ param, body, header }));
  return secretsIn([param, ...parts, loginFlow?.body, loginFlow?.header]).filter((text) => !/^\{\w+\}$/.test(text));
}

/** The name under which the config file would have an operation. */
export const configNameOf = (operation: Operation): string => operation.id ?? labelOf(operation);
