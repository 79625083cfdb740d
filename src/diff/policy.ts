// What a team has decided about changes: a level for each code, and the breaks that the old spec announced.
import { type Api, labelOf } from '../spec/model.js';
import type { Place } from '../spec/place.js';
import { OptionError } from '../support/errors.js';
import { didYouMean } from '../support/text.js';
import { isDate, own } from '../support/values.js';
import type { Change } from './change.js';

export type Level = 'fail' | 'warn' | 'off';

const CODES = `
  operation-added operation-removed status-added status-removed media-type-added media-type-removed added removed required
  deprecated style allowEmptyValue base-path security pact default xml x-extensible-enum unchecked type nullable enum format
  pattern minimum maximum multipleOf minLength maxLength minItems maxItems uniqueItems contains minContains maxContains
  minProperties maxProperties additionalProperties patternProperties propertyNames dependentRequired dependentSchemas not if
  oneOf discriminator writeOnly unjudged`
  .trim()
  .split(/\s+/);

/** No change with one of these codes is breaking, so to give it a level is to speak of its safe changes. */
const NEVER_BREAKING = /^(deprecated|(operation|status|media-type)-added)$/;

export function readLevels(given: Readonly<Record<string, unknown>> = {}): Map<string, Level> {
  const entries = Object.entries(given).map(([code, written]): [string, Level] => {
    if (!CODES.includes(code))
      throw new OptionError(
        ['severity', code],
        `--severity: no change has the code "${code}".${didYouMean(code, CODES) || ' -r json shows the code of each change.'}`,
      );
    // YAML 1.1 reads `off` as false.
    const level = written === false ? 'off' : written;
    if (level !== 'fail' && level !== 'warn' && level !== 'off')
      throw new OptionError(['severity', code], `--severity ${code} must be fail, warn or off, not "${written}".`);
    return [code, level];
  });
  return new Map(entries);
}

export function levelOf(
  levels: Map<string, Level>,
  change: Pick<Change, 'code' | 'harm' | 'isUnjudged'>,
): Level | undefined {
  if (change.harm === 'none' && !NEVER_BREAKING.test(change.code)) return undefined;
  return (change.isUnjudged ? levels.get('unjudged') : undefined) ?? levels.get(change.code);
}

function hasSetBy(places: Place[], now: number): boolean {
  const sunset = places.map(({ value }) => own(value, 'x-sunset')).find((found) => found !== undefined);
  const time = isDate(sunset)
    ? sunset.getTime()
    : /^\d{4}-\d\d-\d\d/.test(String(sunset))
      ? Date.parse(String(sunset))
      : NaN;
  return time <= now && places.some(({ value }) => own(value, 'deprecated') === true);
}

/** How the old spec has warned of a break, if it has. */
export function announcementOf(api: Api, change: Change, now: number): string | undefined {
  if (change.removed && hasSetBy(change.removed, now)) return 'it was deprecated, and its x-sunset has passed';

  const operation = change.operation ?? change.outgoing?.operation;
  const holders = operation ? [operation.at.value, operation.pathItem.value, own(api.at.value, 'info')] : [];
  const stability = holders.map((holder) => own(holder, 'x-stability-level')).find((found) => found !== undefined);
  return operation && (stability === 'alpha' || stability === 'draft')
    ? `${labelOf(operation)} was ${stability}`
    : undefined;
}
