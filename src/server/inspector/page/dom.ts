export type Child = Node | string | number | false | undefined;

/** Text only ever becomes text nodes, so markup in traffic stays text. */
export function element(tag: string, className: string, ...children: Child[]): HTMLElement {
  const node = document.createElement(tag);
  if (className) node.className = className;
  node.append(
    ...children
      .filter((child) => child !== false && child !== undefined)
      .map((child) => (typeof child === 'number' ? String(child) : child)),
  );
  return node;
}

export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  return document.getElementById(id) as T;
}

export const badge = (kind: string, text: string | number): HTMLElement => element('span', `badge ${kind}`, text);
export const clock = (time: number | string): string => new Date(time).toTimeString().slice(0, 8);

export function table(headings: string[], rows: Child[][]): HTMLElement {
  const row = (tag: string, cells: Child[]): HTMLElement =>
    element('tr', '', ...cells.map((cell) => element(tag, '', cell)));
  return element('div', 'card', element('table', '', row('th', headings), ...rows.map((cells) => row('td', cells))));
}

export function routeUrl(name: string, query: Record<string, string> = {}): string {
  const ofPage = Object.fromEntries(new URLSearchParams(location.search));
  return `/__troth/${name}?${new URLSearchParams({ ...ofPage, ...query })}`;
}

/** The text of a route; nothing when it has none or the server is gone. */
export async function load(name: string, query?: Record<string, string>): Promise<string | undefined> {
  try {
    const response = await fetch(routeUrl(name, query));
    return response.ok ? await response.text() : undefined;
  } catch {
    return undefined;
  }
}
