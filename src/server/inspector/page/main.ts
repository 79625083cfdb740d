import { byId, routeUrl } from './dom.js';
import { refreshExchanges, startExchanges } from './exchanges.js';
import { refreshOverview } from './overview.js';

const POLL_MS = 600;
const tabs = [...document.querySelectorAll<HTMLElement>('[role=tab]')];

function show(chosen: HTMLElement | undefined): void {
  for (const tab of tabs) {
    Object.assign(tab, { ariaSelected: String(tab === chosen), tabIndex: tab === chosen ? 0 : -1 });
    byId(tab.getAttribute('aria-controls') ?? '').hidden = tab !== chosen;
  }
  refreshOverview();
}

async function poll(): Promise<void> {
  if (!document.hidden) {
    byId('state').textContent = (await refreshExchanges()) ? '' : 'Not connected';
    if (byId('exchanges').hidden) await refreshOverview();
  }
  setTimeout(poll, POLL_MS);
}

for (const [index, tab] of tabs.entries()) {
  tab.addEventListener('click', () => show(tab));
  tab.addEventListener('keydown', ({ key }) => {
    const next =
      key === 'ArrowRight' ? tabs[(index + 1) % tabs.length] : key === 'ArrowLeft' ? tabs.at(index - 1) : undefined;
    next?.click();
    next?.focus();
  });
}
document.addEventListener('keydown', (event) => {
  if (event.key !== '/' || event.target === byId('search')) return;
  event.preventDefault();
  show(tabs[0]);
  byId('search').focus();
});
byId<HTMLAnchorElement>('har').href = routeUrl('har');
startExchanges();
show(tabs[0]);
poll();
