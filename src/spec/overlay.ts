import type * as JsonPath from 'json-p3';
import { messageOf, TrothError } from '../support/errors.js';
import { parseJson, stringifyJson } from '../support/json.js';
import { once } from '../support/memo.js';
import { MAX_NESTING } from '../support/nesting.js';
import { lazyPackage } from '../support/runtime.js';
import { type Fields, isRecord, own, setOwn, toArray } from '../support/values.js';
import { child, elements, formatLocation, locate, type Place, rootOf, type Source, textAt } from './place.js';
import type { Warn } from './warnings.js';

interface Match {
  parent: unknown;
  key: string | number;
  value: unknown;
}

const jsonPath = lazyPackage<typeof JsonPath>('json-p3');
const environment = once(() => new (jsonPath().JSONPathEnvironment)({ maxRecursionDepth: MAX_NESTING }));

/** A copy in which no two places share a node, as YAML aliases do. */
export const deepCopy = (value: unknown): unknown => parseJson(stringifyJson(value));

function refuse(at: Place, cause: string): TrothError {
  return new TrothError('spec-unreadable', `${formatLocation(locate(at))}: ${cause}`);
}

/** json-p3 2.3.1 refuses a number such as 0.5, and takes 5e-1. */
function withExponents(path: string): string {
  return path.replace(
    /'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|(?<![\w.-])(0\.\d+(?:e[+-]?\d+)?)/gi,
    (text, number?: string) => (number ? Number(number).toExponential().replace('0e+0', '0') : text),
  );
}

function select(root: unknown, at: Place): Match[] {
  try {
    const { nodes } = environment().query(withExponents(String(at.value)), root as JsonPath.JSONValue);
    return nodes.map(({ value, location }) => ({
      parent: location.slice(0, -1).reduce(own, root),
      key: location.at(-1) ?? '',
      value,
    }));
  } catch (error) {
    throw refuse(
      at,
      `this is no JSONPath (RFC 9535): ${messageOf(error).split('\n')[0]}. Write odd names as $.paths['/orders'].`,
    );
  }
}

/** Objects merge, lists grow, and a scalar is replaced. `onDoubt` hears what is done where two kinds meet. */
function merged(target: unknown, update: unknown, onDoubt: (what: string) => void): unknown {
  if (typeof target !== 'object' || target === null) return update;
  // An empty key in YAML, as in `components:`, must not wipe out what is there.
  if (update === null) onDoubt('leaves an object or a list as it is where it gives null');
  else if (Array.isArray(target) && typeof update === 'object') {
    if (!Array.isArray(update)) onDoubt('adds an object to a list, and does not replace the list');
    target.push(...toArray(update));
  } else if (isRecord(target) && isRecord(update))
    for (const [key, value] of Object.entries(update))
      setOwn<unknown>(target, key, merged(own(target, key), value, onDoubt));
  else {
    onDoubt('replaces an object or a list with a value of another kind');
    return update;
  }
  return target;
}

function copiedBy(root: unknown, action: Place): unknown {
  if (textAt(action, 'copy') === undefined) return undefined;
  const [first, second] = select(root, child(action, 'copy'));
  if (second) throw refuse(child(action, 'copy'), '"copy" matches several nodes. Narrow it to one.');
  return first?.value;
}

function applyAction(root: unknown, action: Place, warn: Warn): void {
  if (textAt(action, 'target') === undefined) throw refuse(action, 'this action has no "target". Give it a JSONPath.');
  const matches = select(root, child(action, 'target'));
  const update = copiedBy(root, action) ?? own(action.value, 'update');
  const removes = own(action.value, 'remove') === true;
  if (matches.length === 0 || (!removes && update === undefined)) {
    warn(
      'spec-structure',
      action,
      `this overlay action has no effect: ${matches.length === 0 ? 'its target matches nothing' : 'it has nothing to update, copy or remove'}`,
    );
    return;
  }
  const onDoubt = (what: string): void =>
    warn('spec-doubt', action, `this overlay action ${what}; to replace a value, remove it first`);
  // From the back, so that removing an item does not move the next one.
  for (const { parent, key, value } of matches.sort((a, b) => Number(b.key) - Number(a.key) || 0)) {
    if (removes && Array.isArray(parent)) parent.splice(Number(key), 1);
    else if (removes) delete (parent as Fields)[key];
    else {
      const result = merged(value, Array.isArray(value) ? toArray(deepCopy(update)) : deepCopy(update), onDoubt);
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
