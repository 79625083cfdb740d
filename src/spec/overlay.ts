import type * as JsonPath from 'jsonpath-rfc9535';
import { messageOf, TrothError } from '../support/errors.js';
import { parseJson, stringifyJson, tryParseJson } from '../support/json.js';
import { lazyPackage } from '../support/memo.js';
import { type Fields, isRecord, own, setOwn, toArray } from '../support/values.js';
import { child, elements, formatLocation, locate, type Place, rootOf, type Source, textAt } from './place.js';
import type { Warn } from './warnings.js';

interface Match {
  parent: unknown;
  key: string | number;
  value: unknown;
}

const jsonPath = lazyPackage<typeof JsonPath>('jsonpath-rfc9535');

/** A copy in which no two places share a node, as YAML aliases do. */
export const deepCopy = (value: unknown): unknown => parseJson(stringifyJson(value));

function refuse(at: Place, cause: string): TrothError {
  return new TrothError('spec-unreadable', `${formatLocation(locate(at))}: ${cause}`);
}

function select(root: unknown, at: Place): Match[] {
  const matches: Match[] = [];
  // Names come back escaped as in a normalised path.
  const plain = (key: string | number): string | number =>
    typeof key === 'string' && key.includes('\\')
      ? String(tryParseJson(`"${key.replaceAll("\\'", "'").replaceAll('"', '\\"')}"`)?.value ?? key)
      : key;
  try {
    jsonPath().exec(root as JsonPath.JsonValue, String(at.value), (value, path) => {
      const keys = path.map(plain);
      matches.push({ parent: keys.slice(0, -1).reduce(own, root), key: keys.at(-1) ?? '', value });
    });
  } catch (error) {
    throw refuse(
      at,
      `this is no JSONPath (RFC 9535): ${messageOf(error).split('\n')[0]} Write odd names as $.paths['/orders'].`,
    );
  }
  return matches;
}

/** Objects merge, lists grow, and anything else is replaced. */
function merged(target: unknown, update: unknown): unknown {
  if (Array.isArray(target) && Array.isArray(update)) target.push(...update);
  else if (!isRecord(target) || !isRecord(update)) return update;
  else for (const [key, value] of Object.entries(update)) setOwn<unknown>(target, key, merged(own(target, key), value));
  return target;
}

function applyAction(root: unknown, action: Place, warn: Warn): void {
  if (textAt(action, 'target') === undefined) throw refuse(action, 'this action has no "target". Give it a JSONPath.');
  const matches = select(root, child(action, 'target'));
  const copied = textAt(action, 'copy') === undefined ? undefined : select(root, child(action, 'copy'))[0]?.value;
  const update = copied ?? own(action.value, 'update');
  const removes = own(action.value, 'remove') === true;
  if (matches.length === 0 || (!removes && update === undefined)) {
    warn(
      'spec-structure',
      action,
      `this overlay action has no effect: ${matches.length === 0 ? 'its target matches nothing' : 'it has nothing to update, copy or remove'}`,
    );
    return;
  }
  // From the back, so that removing an item does not move the next one.
  for (const { parent, key, value } of matches.sort((a, b) => Number(b.key) - Number(a.key) || 0)) {
    if (removes && Array.isArray(parent)) parent.splice(Number(key), 1);
    else if (removes) delete (parent as Fields)[key];
    else {
      const result = merged(value, Array.isArray(value) ? toArray(deepCopy(update)) : deepCopy(update));
      if (result !== value) setOwn<unknown>(parent as Fields, String(key), result);
    }
  }
}

/** A spec's main file with OpenAPI Overlays (1.0 or 1.1) applied in order. Its lines stay those of the file. */
export function applyOverlays(source: Source, overlays: Source[], warn: Warn): Source {
  const root = deepCopy(source.root);
  for (const overlay of overlays.map(rootOf)) {
    if (!textAt(overlay, 'overlay')?.startsWith('1') || !Array.isArray(own(overlay.value, 'actions'))) {
      throw refuse(overlay, 'not an OpenAPI Overlay: it needs "overlay: 1.0.0" and a list of "actions".');
    }
    for (const action of elements(child(overlay, 'actions'))) applyAction(root, action, warn);
  }
  return { ...source, root };
}
