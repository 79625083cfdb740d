import { statSync } from 'node:fs';
import { setImmediate } from 'node:timers/promises';
import type { Checked } from '../check/check.js';
import { rebase, restore } from '../drift/carry-over.js';
import { createLedger, type Drift, type Ledger } from '../drift/ledger.js';
import { recordCapture } from '../drift/record-capture.js';
import { type DriftReport, reportOf } from '../drift/report.js';
import { suggestOverlay } from '../drift/suggest.js';
import { NO_BODY } from '../http/message.js';
import { refuseSwapped } from '../http/target.js';
import { createAdmin, isAdminUrl } from '../server/admin.js';
import { corsHeaders, isPreflight, preflightReply } from '../server/cors.js';
import { sendSoon } from '../server/exchange.js';
import { createGuard } from '../server/guard.js';
import { createJournal } from '../server/journal.js';
import { listen, type RequestListener } from '../server/listen.js';
import { followSpec } from '../spec/follow.js';
import { loadApi, type Spec } from '../spec/load.js';
import type { Api } from '../spec/model.js';
import { TrothError } from '../support/errors.js';
import { isSameFile, isSpecialFile } from '../support/files.js';
import { once } from '../support/memo.js';
import { plural } from '../support/text.js';
import { type Capture, openCapture } from './capture.js';
import { watchInFlight } from './in-flight.js';
import { fallbackStatuses, mockOptionsOf, type OpenStandIn, operationsNamed } from './mocking.js';
import { createMonitor } from './monitor.js';
import type { ProxyEvent, ProxyOptions } from './options.js';
import { type Relay, relay } from './relay.js';
import { passUpgrades } from './upgrade.js';
import { openUpstream } from './upstream.js';

/** A running proxy. What it has seen can still be read after it is closed. */
export interface DriftProxy extends AsyncDisposable {
  /** With no slash at its end. */
  readonly url: string;
  /** Errors first, and the most frequent first. */
  drifts(): Drift[];
  /** The drifts, with the counts of all documented operations and statuses. */
  report(): DriftReport;
  /** An OpenAPI Overlay that makes the spec agree with the traffic. */
  suggestOverlay(): Promise<object>;
  close(): Promise<void>;
}

/** What the entry points add: the mock, which is another engine, and a listener for the log. */
export interface Wiring {
  openMock?: OpenStandIn;
  emit?(event: ProxyEvent): void;
  /** The upstream sees the client's Host, so that the URLs which it writes lead through the proxy. */
  keepsHost?: boolean;
  /** The codes of the warnings that count as errors. */
  failOn?: readonly string[];
  keepsReport?: boolean;
  /** The report that `resume` goes on from, in place of the capture. */
  earlier?: DriftReport;
  onClose?(): void;
  /** Hears of the spec's files, before anything is written. */
  onFiles?(paths: string[]): void;
}

export interface RunningProxy {
  proxy: DriftProxy;
  ledger: Ledger;
  inspector: string;
  /** The upstream's. */
  origin: string;
  /** Takes no more connections, and settles when the requests in flight have been answered. */
  drain(): Promise<void>;
  /** Throws if the options do not fit the new spec. */
  replace(api: Api): void;
}

export async function startProxy(
  spec: Spec,
  target: string | URL,
  options: ProxyOptions,
  wiring: Wiring,
): Promise<RunningProxy> {
  if (options.check === false && (options.errors || options.har))
    throw new TrothError('usage', '--errors and --har need checking. Leave out --no-check.');
  if (options.resume && options.har === undefined && !wiring.keepsReport)
    throw new TrothError('usage', '--resume goes on from the files of an earlier run. Add --har, or -r json.');
  refuseSwapped(spec, target);

  let running: RunningProxy | undefined;
  const followed = await followSpec(async (listeners) => ({ api: await loadApi(spec, { ...options, ...listeners }) }), {
    ...options,
    onReload({ api }) {
      running?.replace(api);
      wiring.emit?.({
        type: 'reloaded',
        message: `Reloaded ${api.at.source.name}: ${plural(api.operations.length, 'operation')}`,
      });
    },
    onFailure: (cause) => wiring.emit?.({ type: 'trouble', message: `${cause} The last good spec is still used.` }),
  });

  try {
    const { har } = options;
    if (har !== undefined && followed.files.some((file) => isSameFile(file, har)))
      throw new TrothError('usage', `--har ${har} is a file of the spec, and would be replaced. Name another file.`);
    wiring.onFiles?.(followed.files);
    running = await serveProxy(followed.first.api, target, options, { ...wiring, onClose: followed.close });
    return running;
  } catch (error) {
    followed.close();
    throw error;
  }
}

export async function serveProxy(
  api: Api,
  target: string | URL,
  options: ProxyOptions,
  { openMock, emit, keepsHost, failOn = [], earlier, onClose }: Wiring,
): Promise<RunningProxy> {
  const upstream = openUpstream(target, options, keepsHost);
  const ledger: Ledger = { ...createLedger(api), failOn };
  const { har, resume = false } = options;
  const hasCapture = har !== undefined && !isSpecialFile(har) && !!statSync(har, { throwIfNoEntry: false })?.size;
  if (resume && earlier) restore(ledger, earlier);
  // After a kill, the capture is ahead of the report.
  const counted = earlier?.captured ?? 0;
  if (har !== undefined) ledger.captured = resume && hasCapture ? recordCapture(ledger, har, counted).count : 0;

  const journal = createJournal();
  const admin = createAdmin(options, createGuard(options), {
    inspected: { ledgers: () => [ledger], journalFor: () => journal },
  });
  let capture: Capture | undefined;
  const add = (checked: Checked): void => {
    if (capture) ledger.captured = capture.add(checked);
  };
  const monitor = createMonitor({ ledger, journal, emit, capture: add }, options);
  const [mocked, fallback] = [operationsNamed(api, options.mock ?? []), fallbackStatuses(options)];
  const mock = await openMock?.(api, mockOptionsOf(options), (message, isTrouble) =>
    emit?.({ type: isTrouble ? 'trouble' : 'reloaded', message }),
  );
  const context: Relay = {
    api,
    upstream,
    monitor,
    options,
    mocked,
    fallback,
    mock: mock?.answer,
  };
  const inFlight = watchInFlight();
  const onRequest: RequestListener = (incoming, url, outgoing) => {
    const head = { method: incoming.method ?? 'GET', url, headers: incoming.headers, body: NO_BODY };
    if (isAdminUrl(url)) sendSoon(outgoing, admin.reply(head));
    else if (options.cors !== false && isPreflight(head))
      sendSoon(outgoing, { ...preflightReply(head), moreHeaders: corsHeaders(head, { headers: {} }) });
    else relay(context, incoming, url, inFlight.add(outgoing));
  };
  const listener = await listen(onRequest, options).catch(async (error: unknown) => {
    await mock?.close();
    throw error;
  });
  const endUpgrades = passUpgrades(listener.server, (incoming, outgoing, onSwitch) =>
    relay(context, incoming, incoming.url ?? '/', outgoing, onSwitch),
  );
  const close = once(async () => {
    onClose?.();
    endUpgrades();
    await listener.close();
    upstream.close();
    // What was cut off is recorded in the next turn.
    await setImmediate();
    capture?.close();
    await mock?.close();
  });
  try {
    if (
      upstream.origin.replace('//localhost:', '//127.0.0.1:') === listener.url.replace('//localhost:', '//127.0.0.1:')
    )
      throw new TrothError(
        'usage',
        `${upstream.origin} is the proxy's own address. Give the provider's URL, or another --port.`,
      );
    const onTrouble = (message: string): void => emit?.({ type: 'trouble', message });
    capture =
      har === undefined
        ? undefined
        : openCapture(har, { origin: listener.url, resume, count: ledger.captured ?? 0, onTrouble });
  } catch (error) {
    await close();
    throw error;
  }
  const report = (): DriftReport => reportOf([ledger]);
  const proxy = {
    url: listener.url,
    report,
    drifts: () => report().drifts,
    suggestOverlay: () => suggestOverlay(ledger),
    close,
    [Symbol.asyncDispose]: close,
  };
  return {
    proxy,
    ledger,
    inspector: listener.url + admin.path,
    origin: upstream.origin,
    drain() {
      listener.server.close();
      return inFlight.settled(upstream.timeout);
    },
    replace(next) {
      Object.assign(context, { mocked: operationsNamed(next, options.mock ?? []), api: next });
      rebase(ledger, next);
      mock?.replace(next);
    },
  };
}
