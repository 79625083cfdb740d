// The records that the stateful mock holds.
import type { StoredCollection } from '../data.js';
import { byId, element, section, table } from './dom.js';
import { command, load } from './server.js';
import { tell } from './switches.js';

const MAX_COLUMNS = 12;
let lastText = '';

function cellOf(value: unknown): HTMLElement {
  const text = value === undefined ? '' : typeof value === 'string' ? value : JSON.stringify(value);
  return Object.assign(element('div', typeof value === 'string' ? 'cell' : 'cell soft', text), { title: text });
}

function tableOf({ count, records }: StoredCollection): HTMLElement {
  const rows = records as Record<string, unknown>[];
  const columns = [...new Set(rows.flatMap(Object.keys))].slice(0, MAX_COLUMNS);
  const remark = count === 0 ? 'It is empty.' : count > rows.length && `These are the latest ${rows.length}.`;
  const cells = rows.map((row) => columns.map((name) => cellOf(row[name])));
  return element('div', '', remark && element('p', 'soft', remark), count > 0 && table(columns, cells));
}

export async function refreshRecords(): Promise<void> {
  const text = await load('records');
  if (text === undefined || text === lastText) return;
  const holder = byId('collections');
  const opened = [...holder.querySelectorAll<HTMLElement>('details[open]')].map(({ dataset }) => dataset.path);
  const views = (JSON.parse(text) as StoredCollection[]).map((collection, index) => {
    const { path, count } = collection;
    const view = section(`${path} (${count})`);
    // A table is made when it is first looked at.
    view.addEventListener('toggle', () => view.append(tableOf(collection)), { once: true });
    view.dataset.path = path;
    view.open = opened.includes(path) || (opened.length === 0 && index === 0);
    return view;
  });
  lastText = text;
  holder.replaceChildren(
    ...(views.length > 0
      ? views
      : [element('p', 'soft', 'Nothing is stored yet. What a client creates appears here.')]),
  );
}

export function startRecords(): void {
  byId('reset-records').addEventListener('click', async () => {
    if (!confirm('Go back to the initial records? All changes to them are lost.')) return;
    const outcome = await command('DELETE', 'state');
    tell('refusal' in outcome ? outcome.refusal : []);
    await refreshRecords();
  });
}
