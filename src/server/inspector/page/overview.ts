import type { Overview } from '../data.js';
import { badge, byId, clock, element, table } from './dom.js';
import { load } from './server.js';

let lastText = '';

function driftsView({ drifts, exchanges }: Overview): HTMLElement {
  if (drifts.length === 0)
    return element('p', 'soft', exchanges === 0 ? 'No traffic yet.' : `No drift in ${exchanges} exchanges.`);
  const rows = drifts.map(
    ({ severity, fault, operation, status, name, pointer, message, count, share, lastSeen, spec, in: place }) => [
      badge(severity === 'error' ? 'fail' : 'known', severity),
      element('code', '', `${operation}${status ? ` → ${status}` : ''}`),
      element(
        'div',
        '',
        element('code', '', [place, name, pointer].filter(Boolean).join(' ')),
        element('p', '', message),
        spec && element('code', 'soft', `${spec.file}${spec.line ? `:${spec.line}` : ''}`),
      ),
      fault,
      `${count} (${Math.max(1, Math.round(share * 100))}%)`,
      clock(lastSeen),
    ],
  );
  return table(['', 'Operation', 'What differs', 'At fault', 'Exchanges', 'Last seen'], rows);
}

function operationsView({ operations }: Overview): HTMLElement {
  const rows = operations.map(({ operation, count, statuses }) => [
    element('code', '', operation),
    count || element('span', 'soft', 'never seen'),
    element(
      'div',
      '',
      ...statuses.map((seen) =>
        seen.count > 0 ? badge('pass', `${seen.status} × ${seen.count}`) : badge('', seen.status),
      ),
    ),
  ]);
  const covered = operations.filter(({ count }) => count > 0).length;
  return element(
    'div',
    '',
    element('p', 'soft', `${covered} of ${operations.length} operations were seen.`),
    table(['Operation', 'Exchanges', 'Documented statuses'], rows),
  );
}

export async function refreshOverview(): Promise<void> {
  const text = await load('drifts');
  if (!text || text === lastText) return;
  lastText = text;
  const overview = JSON.parse(text) as Overview;
  byId('title').textContent = overview.title;
  byId('drifts').replaceChildren(driftsView(overview));
  byId('operations').replaceChildren(operationsView(overview));
}
