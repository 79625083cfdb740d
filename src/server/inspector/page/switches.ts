// The overrides that are in force, and the bar that shows them on every tab.
import type { Switch } from '../data.js';
import { button, byId, element } from './dom.js';
import { command, load, routeUrl } from './server.js';

export const ALL = '*';
export const LONG_LIST = 100;

let [switches, lastText]: [Switch[], string] = [[], ''];
const listeners: (() => void)[] = [];

export const switchesOf = (name: string): Switch[] => switches.filter((next) => next.name === name);
export const onSwitches = (listener: () => void): void => void listeners.push(listener);

/** Those that the panel replaces when it sets another. */
export const isPlain = ({ isInFile, isConditional }: Switch): boolean => !isInFile && !isConditional;

export function phraseOf({ status, example, items, isWritten, delay, fail }: Switch): string {
  const list = items === undefined ? undefined : items === 0 ? 'empty list' : `list of ${items}`;
  const answer = isWritten
    ? `own ${status ?? 'answer'}`
    : (list ?? (example === undefined ? status : `example ${example}`));
  return [fail === 'reset' ? 'offline' : (fail ?? answer), delay !== undefined && 'slow'].filter(Boolean).join(', ');
}

export function tell(lines: string[]): void {
  byId('trouble').replaceChildren(...lines.slice(0, 5).map((line) => element('p', '', line)));
}

async function remove(name: string): Promise<void> {
  const outcome = await command('DELETE', name);
  tell('refusal' in outcome ? outcome.refusal : []);
  await refreshSwitches();
}

function chipFor(shown: Switch): HTMLElement {
  const { id, name, isInFile, isConditional } = shown;
  const label = name === ALL ? 'All operations' : name;
  const off = button('×', () => remove(`overrides/${id}`).then(() => byId('active').querySelector('button')?.focus()));
  off.ariaLabel = `Switch off: ${label}, ${phraseOf(shown)}`;
  const remarks = [isConditional && 'some requests', isInFile && 'in the file'].filter(Boolean).join(', ');
  return element(
    'span',
    'chip',
    element('code', '', label),
    element('b', '', phraseOf(shown)),
    remarks && element('i', '', remarks),
    !isInFile && off,
  );
}

export async function refreshSwitches(): Promise<void> {
  const text = await load('switches');
  if (text === undefined || text === lastText) return;
  [lastText, switches] = [text, JSON.parse(text)];
  byId('active').hidden = switches.length === 0;
  byId('clear').hidden = switches.every(({ isInFile }) => isInFile);
  byId('chips').replaceChildren(...switches.map(chipFor));
  for (const listener of listeners) listener();
}

/** Puts an override, given as JSON, in the place of others. If the spec forbids it, they stay. */
export async function replace(old: Switch[], override: string | undefined): Promise<boolean> {
  const outcome = override === undefined ? undefined : await command('POST', 'overrides', override);
  const refusal = outcome && 'refusal' in outcome ? outcome.refusal : undefined;
  tell(refusal ? ['The spec does not allow that.', ...refusal] : []);
  if (!refusal) for (const { id } of old) await command('DELETE', `overrides/${id}`);
  await refreshSwitches();
  return !refusal;
}

async function saveAsFile(): Promise<void> {
  const outcome = await command('GET', 'overrides.json');
  tell('refusal' in outcome ? outcome.refusal : []);
  if ('value' in outcome)
    Object.assign(document.createElement('a'), {
      href: routeUrl('overrides.json'),
      download: 'overrides.json',
    }).click();
}

export function startSwitches(): void {
  byId('clear').addEventListener('click', () => remove('overrides'));
  byId('save').addEventListener('click', saveAsFile);
}
