import type { ExchangeDetail, ExchangeRow, Line } from '../data.js';
import { setAnswer } from './choices.js';
import { badge, button, byId, clock, element, statusBadge } from './dom.js';
import { markSelected, moveByKeys } from './listbox.js';
import { load } from './server.js';

const [list, detail] = [byId('list'), byId('detail')];
const [search, filter] = [byId<HTMLInputElement>('search'), byId<HTMLSelectElement>('filter')];
let [all, shown]: [ExchangeRow[], ExchangeRow[]] = [[], []];
let [selected, lastText]: [number | undefined, string] = [undefined, ''];

let canPin = false;

const count = (number: number, noun: string): string => `${number} ${noun}${number === 1 ? '' : 's'}`;

function message(lines: Line[]): HTMLElement {
  const rows = lines.map(({ text, notes = [] }) => {
    const kind = notes.some(({ severity }) => severity === 'error') ? 'error' : notes.length > 0 ? 'warning' : '';
    const remarks = notes.map(({ severity, message, spec }) =>
      element('p', `is-${severity}`, `${/^ */.exec(text)?.[0]}↳ ${message}  `, element('span', 'soft', spec)),
    );
    return element('div', kind, text, ...remarks);
  });
  return element('div', 'message', ...rows);
}

function copyButton(curl: string): HTMLElement {
  const copy = button('Copy as curl', async () => {
    try {
      await navigator.clipboard.writeText(curl);
      copy.textContent = 'Copied';
    } catch {
      // The clipboard is closed to a page that is served over plain HTTP from another machine.
      getSelection()?.selectAllChildren(detail.insertBefore(element('pre', '', curl), detail.children[1] ?? null));
    }
  });
  return copy;
}

function pinButton(override: string): HTMLElement {
  const { operation, match } = JSON.parse(override) as { operation: string; match?: unknown };
  const pin = button('Pin as the answer', async () => {
    // One that is for a single record leaves the others as they are.
    if (await setAnswer(operation, override, match ? [] : undefined)) pin.textContent = 'Pinned';
  });
  return pin;
}

export function offerPins(): void {
  canPin = true;
}

async function showDetail(id: number): Promise<void> {
  const text = await load(`exchanges/${id}`);
  if (id !== selected) return;
  if (!text) return detail.replaceChildren(element('p', 'soft', 'This exchange has left the journal.'));
  const { method, url, status, operation, time, duration, note, request, response, curl, pin } = JSON.parse(
    text,
  ) as ExchangeDetail;
  const about = [operation ?? 'not in the spec', clock(time), duration > 0 && `${duration} ms`, note]
    .filter(Boolean)
    .join(' · ');
  const heading = element(
    'div',
    '',
    statusBadge(status),
    element('h3', '', `${method} ${url}`),
    element('p', 'soft', about),
  );
  detail.replaceChildren(
    element('div', 'top', heading, canPin && pin !== undefined && pinButton(pin), copyButton(curl)),
    element('h2', '', 'Request'),
    message(request),
    element('h2', '', 'Response'),
    message(response),
  );
}

function select(row: ExchangeRow | undefined): void {
  if (!row) return;
  selected = row.id;
  markSelected(list, `exchange-${selected}`);
  byId(`exchange-${selected}`).scrollIntoView({ block: 'nearest' });
  showDetail(row.id);
}

function optionFor(row: ExchangeRow): HTMLElement {
  const { id, method, url, status, time, errors, warnings } = row;
  const marks = [
    errors > 0 && badge('fail', count(errors, 'error')),
    errors === 0 && warnings > 0 && badge('known', count(warnings, 'warning')),
  ];
  const option = element(
    'div',
    '',
    statusBadge(status),
    element('code', '', `${method} ${url}`),
    ...marks,
    element('span', 'soft', clock(time)),
  );
  option.addEventListener('click', () => select(row));
  return Object.assign(option, { id: `exchange-${id}`, role: 'option' });
}

function render(): void {
  const { value } = filter;
  shown = all.filter(({ status, errors, warnings }) =>
    value === 'errors'
      ? errors
      : value === 'findings'
        ? errors + warnings
        : String(status).startsWith(value.slice(0, 1)),
  );
  const nothing = element(
    'p',
    'soft padded',
    value || search.value ? 'No exchange matches.' : 'No traffic yet. Requests appear here as they come.',
  );
  list.replaceChildren(...(shown.length > 0 ? shown.map(optionFor) : [nothing]));
  if (selected === undefined) select(shown[0]);
  else markSelected(list, `exchange-${selected}`);
}

/** Says whether the server answered. */
export async function refreshExchanges(): Promise<boolean> {
  const asked = search.value;
  const text = await load('exchanges', { search: asked });
  if (text && text !== lastText && asked === search.value) {
    [lastText, all] = [text, JSON.parse(text)];
    render();
  }
  return text !== undefined;
}

export function startExchanges(): void {
  filter.addEventListener('change', render);
  search.addEventListener('input', refreshExchanges);
  moveByKeys(
    list,
    search,
    () => [shown.findIndex(({ id }) => id === selected), shown.length],
    (index) => select(shown[index]),
  );
}
