// Serves the sample provider. Usage: node examples/provider.mjs [--port 3000] [--drift] [--require-login]
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';
import { pathToFileURL } from 'node:url';
import { parseArgs } from 'node:util';
import { createShop } from './shop.mjs';

/** What a careless release might do: a total that became text, and a renamed field. */
export function drift({ body }, { method, url }) {
  if (method !== 'GET' || !url.pathname.startsWith('/orders/') || !body.lines) return;
  body.total = String(body.total);
  body.lines = body.lines.map(({ productId, quantity }) => ({ productId, qty: quantity }));
}

/** Nothing for what is not JSON. */
function parseBody(source, type = '') {
  try {
    return /^application\/json/i.test(type) ? JSON.parse(source) : undefined;
  } catch {
    return undefined;
  }
}

/** `wrap` may put other logic around the shop's, and `tamper` may change each response before it is sent. */
export function createProvider({ tamper, wrap = (inner) => inner, ...options } = {}) {
  const shop = wrap(createShop(options));
  return createServer(async (incoming, outgoing) => {
    const { method, headers } = incoming;
    const url = new URL(`http://shop${incoming.url}`);
    const source = await text(incoming).catch(() => '');
    const request = {
      method,
      url,
      token: headers['x-token'],
      source,
      body: parseBody(source, headers['content-type']),
    };
    const response = { headers: {}, ...shop(request) };
    if (response.body) response.headers['content-type'] = 'application/json';
    tamper?.(response, request);
    outgoing
      .writeHead(response.status, response.headers)
      .end(Buffer.isBuffer(response.body) ? response.body : JSON.stringify(response.body));
  });
}

if (import.meta.url === pathToFileURL(process.argv[1] ?? '').href) {
  const options = {
    port: { type: 'string', default: '3000' },
    drift: { type: 'boolean' },
    'require-login': { type: 'boolean' },
  };
  const { values } = parseArgs({ options });
  const server = createProvider({
    tamper: values.drift ? drift : undefined,
    requireLogin: values['require-login'],
    databasePath: process.env.SHOP_DB,
  });
  server.listen(Number(values.port), '127.0.0.1', () =>
    console.log(`The shop is at http://127.0.0.1:${server.address().port}`),
  );
}
