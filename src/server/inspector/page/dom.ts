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

export const statusBadge = (status: number): HTMLElement =>
  badge(status >= 500 || status === 0 ? 'fail' : status >= 400 ? 'known' : 'pass', status || 'none');

export function button(label: string, onClick: () => unknown): HTMLButtonElement {
  const made = element('button', '', label) as HTMLButtonElement;
  made.addEventListener('click', onClick);
  return made;
}

export function field<Tag extends 'input' | 'textarea' | 'select'>(
  tag: Tag,
  label: string,
): HTMLElementTagNameMap[Tag] {
  return Object.assign(document.createElement(tag), { ariaLabel: label, spellcheck: false });
}

/** A card that opens. */
export const section = (heading: string, ...children: Child[]): HTMLDetailsElement =>
  element('details', 'card', element('summary', '', heading), ...children) as HTMLDetailsElement;

/** JSON on several lines. Any other text stays as it is, and so does JSON with a number that parsing would round. */
export function indented(text: string): string {
  try {
    return /[:,[]\s*-?\d{16}/.test(text) ? text : JSON.stringify(JSON.parse(text), null, 2);
  } catch {
    return text;
  }
}
