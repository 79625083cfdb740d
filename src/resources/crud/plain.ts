// What the stateful mock takes from the plain one, where it has stored nothing yet.
import { propertiesOf } from '../../schema/layout.js';
import type { Api, Operation } from '../../spec/model.js';
import { type Fields, isRecord, own } from '../../support/values.js';
import type { DatasetOptions } from '../dataset/dataset.js';
import { roleOf } from '../dataset/scenes.js';
import { responseView, successOf, type View } from '../views.js';

export interface Setting {
  time: number;
  origin: string;
  data: DatasetOptions;
  /** Whether the store was given records at the start. Its first user then calls, until somebody logs in. */
  isSeeded: boolean;
  /** The body that the plain mock would answer this request with, if it went to that operation. */
  plainBodyOf(operation: Operation): unknown;
}

/** Nothing unless the operation answers with one record. */
export function recordViewOf(api: Api, operation: Operation): View | undefined {
  const role = roleOf(api, operation, 'read');
  const response = successOf(role, false);
  const view = response && responseView(role)(response);
  return view?.record && !view.list && propertiesOf(view.record).size > 0 ? view : undefined;
}

export function plainRecordOf(api: Api, read: Operation, setting: Setting): Fields {
  const record = recordViewOf(api, read)?.path.reduce(own, setting.plainBodyOf(read));
  return isRecord(record) ? record : {};
}
