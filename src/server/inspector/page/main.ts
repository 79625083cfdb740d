import { refreshControl, startControl } from './control.js';
import { byId } from './dom.js';
import { offerPins, refreshExchanges, startExchanges } from './exchanges.js';
import { refreshOverview } from './overview.js';
import { refreshRecords, startRecords } from './records.js';
import { routeUrl } from './server.js';
import { refreshSwitches, startSwitches } from './switches.js';

const POLL_MS = 600;
const allTabs = [...document.querySelectorAll<HTMLElement>('[role=tab]')];
const panelOf = (tab: HTMLElement | undefined): string => tab?.getAttribute('aria-controls') ?? '';
const tabFor = (panel: string): HTMLElement | undefined => allTabs.find((tab) => !tab.hidden && panelOf(tab) === panel);
const REFRESHERS: Record<string, () => Promise<unknown>> = {
  control: refreshControl,
  records: refreshRecords,
  drifts: refreshOverview,
  operations: refreshOverview,
};
let [current, hasMock] = ['exchanges', false];

function show(chosen: HTMLElement | undefined): void {
  current = panelOf(chosen);
  for (const tab of allTabs) {
    Object.assign(tab, { ariaSelected: String(tab === chosen), tabIndex: tab === chosen ? 0 : -1 });
    byId(panelOf(tab)).hidden = tab !== chosen;
  }
  history.replaceState(null, '', `#${current}`);
  REFRESHERS[current]?.();
}

async function poll(): Promise<void> {
  if (!document.hidden) {
    byId('state').textContent = (await refreshExchanges()) ? '' : 'Not connected';
    if (hasMock) await refreshSwitches();
    await REFRESHERS[current]?.();
  }
  setTimeout(poll, POLL_MS);
}

function moveAmongTabs(tab: HTMLElement, { key }: KeyboardEvent): void {
  const tabs = allTabs.filter(({ hidden }) => !hidden);
  const step = key === 'ArrowRight' ? 1 : key === 'ArrowLeft' ? -1 : 0;
  const next = step === 0 ? undefined : tabs.at((tabs.indexOf(tab) + step) % tabs.length);
  next?.click();
  next?.focus();
}

function goToSearch(event: KeyboardEvent): void {
  if (event.key !== '/' || (event.target as Element).matches('input, textarea')) return;
  event.preventDefault();
  if (current !== 'control') show(tabFor('exchanges'));
  byId(current === 'control' ? 'operation-search' : 'search').focus();
}

async function start(): Promise<void> {
  // Behind the proxy there is nothing to control.
  hasMock = document.body.dataset.panel === 'true';
  const mock = hasMock ? await refreshControl() : undefined;
  byId('control-tab').hidden = !mock;
  byId('records-tab').hidden = !mock?.isStateful;
  if (mock) offerPins();
  show(tabFor(location.hash.slice(1)) ?? tabFor('exchanges'));
  await Promise.all([refreshOverview(), poll()]);
}

for (const tab of allTabs) {
  tab.addEventListener('click', () => show(tab));
  tab.addEventListener('keydown', (event) => moveAmongTabs(tab, event));
}
document.addEventListener('keydown', goToSearch);
byId<HTMLAnchorElement>('har').href = routeUrl('har');
startExchanges();
startSwitches();
startControl();
startRecords();
start();
