// The control panel: the list of operations, and for the chosen one its switches, its editor and its request.
import type { OperationDetail, OperationList } from '../data.js';
import { choicesFor } from './choices.js';
import { badge, byId, element } from './dom.js';
import { editorFor } from './editor.js';
import { markSelected, moveByKeys } from './listbox.js';
import { senderFor } from './send.js';
import { load } from './server.js';
import { ALL, onSwitches, phraseOf, switchesOf } from './switches.js';

interface Entry {
  name: string;
  method?: string;
  path: string;
  summary?: string;
  /** All that a search looks at. */
  words: string;
}

/** A page with thousands of rows is slow, and a search finds the others. */
const MAX_SHOWN = 300;
const EVERY: Entry = { name: ALL, path: 'All operations', summary: 'Make the whole API slow or broken.', words: '' };

const [list, pane, search] = [byId('operation-list'), byId('operation'), byId<HTMLInputElement>('operation-search')];
let [all, shown]: [Entry[], Entry[]] = [[], []];
let [base, lastText] = ['', ''];
let selected: string | undefined;
let updateChoices = (): void => undefined;

const idOf = (name: string | undefined): string => `operation-${all.findIndex((entry) => entry.name === name)}`;
const methodOf = ({ method }: Entry): HTMLElement | undefined =>
  method ? element('span', 'method', method) : undefined;

async function show(entry: Entry): Promise<void> {
  const { name, method = '', path, summary } = entry;
  const text = name === ALL ? undefined : await load('operation', { name });
  if (name !== selected) return;
  const detail = text === undefined ? undefined : (JSON.parse(text) as OperationDetail);
  const choices = choicesFor(name, detail);
  updateChoices = choices.update;
  pane.replaceChildren(
    element('div', 'heading', methodOf(entry), element('h3', '', path), element('p', 'soft', summary)),
    choices.view,
    ...(detail ? [editorFor(name, detail), senderFor(base, method, detail)] : []),
  );
}

function select(entry: Entry | undefined): void {
  if (!entry || entry.name === selected) return;
  selected = entry.name;
  markSelected(list, idOf(selected));
  byId(idOf(selected)).scrollIntoView({ block: 'nearest' });
  show(entry);
}

function optionFor(entry: Entry): HTMLElement {
  const phrases = switchesOf(entry.name).map(phraseOf);
  const text = element('div', '', element('code', '', entry.path), element('p', 'soft', entry.summary));
  const option = element(
    'div',
    '',
    methodOf(entry),
    text,
    phrases.length > 0 && badge('known', phrases.toReversed().join(', ')),
  );
  option.addEventListener('click', () => select(entry));
  return Object.assign(option, { id: idOf(entry.name), role: 'option' });
}

function render(): void {
  const words = search.value.toLowerCase().split(/\s+/).filter(Boolean);
  const found = all.filter((entry) => words.every((word) => entry.words.includes(word)));
  shown = found.slice(0, MAX_SHOWN);
  const remark =
    found.length === 0
      ? 'No operation matches.'
      : found.length > MAX_SHOWN && `Search to see ${found.length - MAX_SHOWN} more.`;
  list.replaceChildren(...shown.map(optionFor), ...(remark ? [element('p', 'soft padded', remark)] : []));
  markSelected(list, idOf(selected));
}

/** Gives the list, or nothing where there is no mock to control. */
export async function refreshControl(): Promise<OperationList | undefined> {
  const text = await load('operations');
  const known = text === undefined ? undefined : (JSON.parse(text) as OperationList);
  if (!known || text === lastText) return known;

  const entries = known.operations.map(({ method, path, id, summary, tags }) => ({
    name: `${method} ${path}`,
    method,
    path,
    summary: summary ?? id,
    words: [method, path, id, summary, ...tags].join(' ').toLowerCase(),
  }));
  [lastText, base, all] = [text ?? '', known.base, [EVERY, ...entries]];
  render();
  const current = all.find(({ name }) => name === selected);
  if (current) show(current);
  else select(shown[1] ?? shown[0]);
  return known;
}

export function startControl(): void {
  search.addEventListener('input', render);
  moveByKeys(
    list,
    search,
    () => [shown.findIndex(({ name }) => name === selected), shown.length],
    (index) => select(shown[index]),
  );
  onSwitches(() => {
    render();
    updateChoices();
  });
}
