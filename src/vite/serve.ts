// The mock as a middleware of Vite's dev server and of its preview.
import type { IncomingMessage } from 'node:http';
import type { Connect, Logger, Plugin, PreviewServer, ViteDevServer } from 'vite';
import { isError } from '../check/finding.js';
import { type OpenMock, openMock } from '../mock/mock.js';
import type { MockEvent } from '../mock/options.js';
import { addressOf, isDocumented } from '../mock/web/address.js';
import { isUnder } from '../mock/web/base.js';
import { findingLines, PLAIN, warningLine } from '../report/terminal.js';
import { isAdminUrl } from '../server/admin.js';
import { sendSoon, serve } from '../server/exchange.js';
import { problem } from '../server/problem.js';
import { isLoopback } from '../support/loopback.js';
import { MEDIA_PREFIX } from '../support/own-origin.js';
import { printable } from '../support/text.js';
import { fromRoot, type PluginOptions, withPathsFrom } from './options.js';

type Server = ViteDevServer | PreviewServer;

/** HTTP/2 names the host in a header of its own. */
const hostOf = ({ headers }: IncomingMessage): string => String(headers.host ?? headers[':authority'] ?? '');

function middlewareFor({ stage: { mounts }, handle, admin }: OpenMock, basePath: string): Connect.NextHandleFunction {
  // At the root, the API shares its paths with the application's files and pages.
  const isForApi = ({ method, headers }: IncomingMessage, url: string): boolean =>
    basePath === ''
      ? isDocumented(mounts, url, method) && /^(empty|image|)$/.test(String(headers['sec-fetch-dest'] ?? ''))
      : isUnder(url, basePath);

  return (incoming, outgoing, next) => {
    const { url = '/', socket } = incoming;
    const host = hostOf(incoming);
    const origin = `${'encrypted' in socket ? 'https' : 'http'}://${host}`;
    const isMine = url.startsWith('/') && (isAdminUrl(url) || isForApi(incoming, url));
    if (!isMine || !/^[\w.:[\]-]+$/.test(host) || !URL.canParse(origin)) return next();

    const base = new URL(origin).origin + basePath;
    const address = isAdminUrl(url) ? { url, base } : addressOf(mounts, origin + url, base);
    // In middleware mode Vite does not know where the application listens, so no token was made up.
    const isStranger = admin.token === undefined && !isLoopback(socket.remoteAddress?.replace(/^::ffff:/, '') ?? '');
    if (isStranger && isAdminUrl(address.url) && !address.url.startsWith(MEDIA_PREFIX))
      return sendSoon(
        outgoing,
        problem('FORBIDDEN', 'From another machine, the inspector needs a token. Give troth() the option token.'),
      );
    if (incoming.readableDidRead)
      return sendSoon(
        outgoing,
        problem('UNKNOWN', "A middleware has read this body before the mock could. Put Vite's middlewares before it."),
      );

    const headers = Object.fromEntries(
      Object.entries({ ...incoming.headers, host }).filter(([name]) => !name.startsWith(':')),
    );
    serve((request) => handle({ ...request, headers, base: address.base }), incoming, address.url, outgoing);
  };
}

/** Vite's terminal hears only of what is wrong. The inspector has the rest. */
function tell(logger: Logger, event: MockEvent): void {
  if (event.type === 'reloaded')
    logger.info(`troth reloaded ${printable(event.name)}: ${event.content}`, { timestamp: true });
  else if ('message' in event)
    logger.error(`troth: ${event.message.split('\n').map(printable).join('\n')}`, { timestamp: true });
  else if (event.findings.some(isError)) {
    const headline = printable(`troth: ${event.method} ${event.url} → ${event.status ?? 'no answer'}`);
    logger.warn([headline, ...findingLines(event.findings.filter(isError), PLAIN, true)].join('\n'), {
      timestamp: true,
    });
  }
}

function announce(server: Server, { admin }: OpenMock, basePath: string): void {
  const printUrls = server.printUrls;
  server.printUrls = () => {
    printUrls();
    const [url] = [...(server.resolvedUrls?.local ?? []), ...(server.resolvedUrls?.network ?? [])];
    const origin = url === undefined ? '' : new URL(url).origin;
    server.config.logger.info(`  ➜  Mock:    ${origin}${basePath}/\n  ➜  Control: ${origin}${admin.path}#control`);
  };
}

export function servePlugin(spec: string, given: PluginOptions): Plugin {
  /** The oldest first, because a restart opens the new server before it closes the old one. */
  const opened: OpenMock[] = [];

  async function start(server: Server, host: string | boolean | undefined, onReload?: () => void): Promise<void> {
    const { root, logger } = server.config;
    const { base, inBuild: _, ...options } = withPathsFrom(root, given);
    const emit = (event: MockEvent): void => {
      tell(logger, event);
      if (event.type === 'reloaded') onReload?.();
    };
    const mock = await openMock(
      fromRoot(root, spec),
      {
        watch: true,
        maxCalls: 500,
        onWarning: (warning) => logger.warn(warningLine(warning, PLAIN).trimEnd()),
        ...options,
        // Beyond loopback, the inspector needs its token.
        host: host === true ? '0.0.0.0' : host || undefined,
      },
      emit,
    );
    if (!server.httpServer) opened.push(mock);
    server.httpServer?.once('close', () =>
      mock.close().catch((error: Error) => logger.error(`troth: ${error.message}`)),
    );
    server.middlewares.use(middlewareFor(mock, base));
    announce(server, mock, base);
  }

  return {
    name: 'troth:serve',
    apply: 'serve',
    async configureServer(server) {
      // Vitest reads the same config, and its tests have mocks of their own.
      const isOfVitest = server.config.plugins.some(({ name }) => name.startsWith('vitest'));
      if (!isOfVitest) await start(server, server.config.server.host, () => server.ws.send({ type: 'full-reload' }));
    },
    configurePreviewServer: (server) => (given.inBuild ? undefined : start(server, server.config.preview.host)),
    // In middleware mode Vite has no server of its own to close.
    closeBundle() {
      // Since Vite 6 it is called for each environment.
      return (this.environment?.name ?? 'client') === 'client' ? opened.shift()?.close() : undefined;
    },
  };
}
