import { unique } from '../support/values.js';
import { child, elements, type Place, textAt, textsAt } from './place.js';

const MAX_URLS_PER_SERVER = 64;

/** The URLs of a `servers` list, with each variable's default and then its other values. */
export function readServers(owner: Place): string[] | undefined {
  const urls = elements(child(owner, 'servers')).flatMap((server) => {
    const template = textAt(server, 'url');
    let expanded = template === undefined ? [] : [template.trim()];
    for (const [placeholder, name = ''] of template?.matchAll(/\{([^{}]*)\}/g) ?? []) {
      const variable = child(child(server, 'variables'), name);
      const values = unique([textAt(variable, 'default') ?? name, ...textsAt(variable, 'enum')]);
      expanded = expanded.flatMap((url) => values.map((value) => url.replace(placeholder, () => value)));
      expanded.length = Math.min(expanded.length, MAX_URLS_PER_SERVER);
    }
    return expanded;
  });
  return urls.length > 0 ? unique(urls) : undefined;
}

export function readSwaggerServers(root: Place): string[] {
  const host = textAt(root, 'host');
  const basePath = swaggerBasePath(root);
  if (!host) return basePath ? [basePath] : [];
  const schemes = textsAt(root, 'schemes');
  return (schemes.length > 0 ? schemes : ['https', 'http']).map((scheme) => `${scheme}://${host}${basePath}`);
}

export function swaggerBasePath(root: Place): string {
  return basePathOf(`/${(textAt(root, 'basePath') ?? '').replace(/^\/+/, '')}`);
}

/** The path of a server URL, without a slash at its end. */
export function basePathOf(serverUrl: string): string {
  const path = serverUrl
    .replace(/^([a-z][\w+.-]*:)?\/\/[^/]*|^(localhost|[\w-]+(\.[\w-]+)+)(:\d+)?(?=\/|$)|^\.(?=\/|$)/i, '')
    .replace(/[?#].*/, '')
    .replace(/\/+$/, '');
  return path === '' || path.startsWith('/') ? path : `/${path}`;
}
