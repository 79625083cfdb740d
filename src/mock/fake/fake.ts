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
import type { Api, Operation } from '../../spec/model.js';
import type { Source } from '../../spec/place.js';
import { TrothError } from '../../support/errors.js';
import { memoByObject } from '../../support/memo.js';
import { globals } from '../../support/runtime.js';
import { listOf } from '../../support/text.js';
import { isRecord } from '../../support/values.js';
import { dataOptionsOf } from '../data.js';
import { diskOf } from '../host.js';
import type { Sandbox } from '../sandbox.js';
import type { Stage } from '../visit.js';
import { type FakeState, readState, storeOf } from './state.js';
import { applyChanges } from './state-changes.js';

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

/** The file will be written over, so it must be one that Troth wrote. */
function refuseForeign({ root, name }: Source): void {
  const isSaved = isRecord(root) && 'version' in root && ('collections' in root || Number(root.version) !== 1);
  if (root !== undefined && !isSaved)
    throw new TrothError(
      'usage',
      `--state ${name} is not a state that Troth saved, and would be written over. Give it as --data, or name another file.`,
    );
}

/** Nothing when the options ask for no state. */
export async function openFake({ mounts, options, host, emit, sandboxes: { main } }: Stage): Promise<Fake | undefined> {
  const { data, records, state: file, seed } = options;
  const needsRecords = data !== undefined || records !== undefined;
  const isStateful = options.stateful ?? (needsRecords || (file !== undefined && !options.model));
  if (!isStateful && (needsRecords || (file !== undefined && !options.model)))
    throw new TrothError('usage', '--data, --records and --state need the stateful mock. Leave out --no-stateful.');
  if (!isStateful && !options.model) return undefined;
  const importFile = (path: string, option: string): Promise<unknown> => diskOf(host, path).importDefault(path, option);
  const model: Model | undefined = options.model ? await loadModel(options.model, importFile) : undefined;
  if (model)
    refuseUnknownSteps(
      model,
      mounts.map(({ api }) => api),
    );
  const steps = memoByObject((api: Api) => model && stepsOf(model, api));
  const timeIn: Fake['timeIn'] = ({ writes }) => (seed === undefined ? Date.now() : SEEDED_EPOCH + writes * 1000);
  const read = (given: unknown, option: string): FakeState => {
    const { source, lines = [] } = typeof given === 'string' ? diskOf(host, given).readState(given, option) : {};
    if (source && option === '--state') refuseForeign(source);
    const content = source ? (source.root ?? (option === '--state' ? {} : undefined)) : given;
    const state = { ...readState(mounts, content, timeIn({ writes: 0 }), source), writes: 0 };
    applyChanges(mounts, state, lines, source?.name ?? '');
    return state;
  };
  const withModel = (state: FakeState): FakeState => ({
    ...state,
    model: state.model === undefined ? model && initialState(model) : globals.structuredClone(state.model),
  });
  const initial = read(data ?? {}, '--data');
  if (records !== undefined)
    for (const { api, prefix } of mounts)
      generateRecords(api, storeOf(initial, prefix), records, timeIn(initial), dataOptionsOf(api, options));
  const stateOf: Fake['stateOf'] = (sandbox) => {
    sandbox.state ??= withModel({
      ...initial,
      stores: new Map([...initial.stores].map(([prefix, store]) => [prefix, copyStore(store)])),
    });
    return sandbox.state;
  };
  const saver =
    file === undefined
      ? undefined
      : diskOf(host, file).createSaver(
          file,
          () => stateOf(main),
          (message) => emit({ type: 'save-failed', message }),
        );
  const onChange: Fake['onChange'] = (sandbox) => void (sandbox === main && saver?.soon());
  if (file !== undefined && diskOf(host, file).exists(file)) main.state = withModel(read(file, '--state'));
  saver?.start();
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
        const inferred = isStateful ? inferenceLines(api, storeOf(stateOf(main), prefix), limit) : [];
        return isStateful ? [`State${prefix && ` under ${prefix}`}:`, ...inferred.map((line) => `  ${line}`)] : [];
      }),
      ...(model ? [`The model answers ${listOf(Object.keys(model.operations), 'and') || 'nothing'}`] : []),
    ],
    close: () => saver?.close(),
  };
}
