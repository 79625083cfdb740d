// Playwright's global set-up: one fake and one web server for all workers.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { mock } from 'troth';

export default async function serve() {
  const api = await mock('../../specs/shop.yaml', { stateful: true });
  const site = createServer(({ url }, response) => {
    const [type, file] =
      url === '/client.mjs'
        ? ['text/javascript', 'node_modules/troth/dist/client.mjs']
        : ['text/html', url.startsWith('/chat') ? 'chat/index.html' : 'page/index.html'];
    response.writeHead(200, { 'content-type': type }).end(readFileSync(file));
  });
  await once(site.listen(0, '127.0.0.1'), 'listening');
  Object.assign(process.env, { API_URL: api.url, PAGE_URL: `http://127.0.0.1:${site.address().port}/?api=${api.url}` });
  return () => {
    site.close();
    return api.close();
  };
}
