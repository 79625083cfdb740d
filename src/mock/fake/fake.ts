import { existsSync } from 'node:fs';
import { inferenceLines } from '../../resources/crud/describe.js';
import { generateRecords } from '../../resources/crud/seed.js';
import { copyStore } from '../../resources/crud/store.js';
import {
  initialState,
  loadModel,
  type Model,
  type ModelStep,
  refuseUnknownSteps,
  stepsOf,
} from '../../resources/model.js';
import { readDataFile } from '../../spec/data-file.js';
import type { Api, Operation } from '../../spec/model.js';
import { messageOf, TrothError } from '../../support/errors.js';
import { writeAtomically } from '../../support/files.js';
import { memoByObject } from '../../support/memo.js';
import { listOf } from '../../support/text.js';
import type { Mount } from '../mounts.js';
import type { MockEvent, MockOptions } from '../options.js';
import type { Sandbox } from '../sandbox.js';
import { type FakeState, readState, stateText, storeOf } from './state.js';

/** The state behind a mock: the inferred collections, a user's model, or both. */
export interface Fake {
  isStateful: boolean;
  stepFor(api: Api, operation: Operation): ModelStep<unknown> | undefined;
  stateOf(sandbox: Sandbox): FakeState;
  timeIn(state: Pick<FakeState, 'writes'>): number;
  /** Takes a saved state or records, or the path of either. */
  restore(sandbox: Sandbox, given: unknown): void;
  onChange(sandbox: Sandbox): void;
  lines(limit: number): string[];
  /** Saves what is not saved yet. */
  close(): void;
}

const SEEDED_EPOCH = Date.UTC(2025, 0, 1);
const SAVE_AFTER_MS = 20;
/** A large state is saved less often, so that saving takes a small share of the time. */
const REST_PER_SAVE = 10;

/** Saves soon after a change, and not more often than a save's own cost allows. */
function createSaver(save: () => void, emit: (event: MockEvent) => void): { soon(): void; flush(): void } {
  let [timer, pause, isDirty]: [NodeJS.Timeout | undefined, number, boolean] = [undefined, SAVE_AFTER_MS, false];
  const flush = (): void => {
    clearTimeout(timer);
    timer = undefined;
    if (!isDirty) return;
    const started = performance.now();
    save();
    [pause, isDirty] = [Math.max(SAVE_AFTER_MS, (performance.now() - started) * REST_PER_SAVE), false];
  };
  const tryFlush = (): void => {
    try {
      flush();
    } catch (error) {
      emit({ type: 'save-failed', message: messageOf(error) });
    }
  };
  return {
    soon() {
      isDirty = true;
      timer ??= setTimeout(tryFlush, pause);
    },
    flush,
  };
}

/** Nothing when the options ask for no state. */
export async function openFake(
  mounts: Mount[],
  options: MockOptions,
  main: Sandbox,
  emit: (event: MockEvent) => void,
): Promise<Fake | undefined> {
  const { data, records, state: file, seed } = options;
  const needsRecords = data !== undefined || records !== undefined;
  const isStateful = options.stateful ?? (needsRecords || (file !== undefined && !options.model));
  if (!isStateful && (needsRecords || (file !== undefined && !options.model)))
    throw new TrothError('usage', '--data, --records and --state need the stateful mock. Leave out --no-stateful.');
  if (!isStateful && !options.model) return undefined;
  const model: Model | undefined = options.model ? await loadModel(options.model) : undefined;
  if (model)
    refuseUnknownSteps(
      model,
      mounts.map(({ api }) => api),
    );
  const steps = memoByObject((api: Api) => model && stepsOf(model, api));
  const timeIn: Fake['timeIn'] = ({ writes }) => (seed === undefined ? Date.now() : SEEDED_EPOCH + writes * 1000);
  const read = (given: unknown, option: string): FakeState => {
    const source = typeof given === 'string' ? readDataFile(given, option) : undefined;
    const { stores, model: saved } = readState(mounts, source ? source.root : given, timeIn({ writes: 0 }), source);
    return { stores, model: saved, writes: 0 };
  };
  const withModel = (state: FakeState): FakeState => ({
    ...state,
    model: state.model === undefined ? model && initialState(model) : structuredClone(state.model),
  });
  const initial = read(data ?? {}, '--data');
  if (records !== undefined)
    for (const { api, prefix } of mounts) generateRecords(api, storeOf(initial, prefix), records, timeIn(initial));
  const stateOf: Fake['stateOf'] = (sandbox) => {
    sandbox.state ??= withModel({
      ...initial,
      stores: new Map([...initial.stores].map(([prefix, store]) => [prefix, copyStore(store)])),
    });
    return sandbox.state;
  };
  const saver =
    file === undefined ? undefined : createSaver(() => writeAtomically(file, `${stateText(stateOf(main))}\n`), emit);
  const onChange: Fake['onChange'] = (sandbox) => void (sandbox === main && saver?.soon());
  if (file !== undefined && existsSync(file)) main.state = withModel(readSaved(file, read));
  else if (saver) {
    // A path that cannot be written is better found now than after the first change.
    saver.soon();
    saver.flush();
  }
  return {
    isStateful,
    stepFor: (api, operation) => steps(api)?.get(operation),
    stateOf,
    timeIn,
    restore(sandbox, given) {
      sandbox.state = withModel(read(given, 'restore'));
      onChange(sandbox);
    },
    onChange,
    lines: (limit) => [
      ...mounts.flatMap(({ api, prefix }) => {
        const inferred = isStateful
          ? inferenceLines(api, (path) => storeOf(stateOf(main), prefix).has(path), limit)
          : [];
        return isStateful ? [`State${prefix && ` under ${prefix}`}:`, ...inferred.map((line) => `  ${line}`)] : [];
      }),
      ...(model ? [`The model answers ${listOf(Object.keys(model.operations), 'and') || 'nothing'}`] : []),
    ],
    close: () => saver?.flush(),
  };
}

/** The file will be written over, so it must be one that Troth wrote. */
function readSaved(file: string, read: (given: unknown, option: string) => FakeState): FakeState {
  const { root } = readDataFile(file, '--state');
  if (
    root === undefined ||
    (typeof root === 'object' && root !== null && 'version' in root && ('collections' in root || root.version !== 1))
  )
    return read(root ?? {}, '--state');
  throw new TrothError(
    'usage',
    `--state ${file} is not a state that Troth saved, and would be written over. Give it as --data, or name another file.`,
  );
}
