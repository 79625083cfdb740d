// The page's calls to Troth's routes. Each carries the page's own token and sandbox.

export const SANDBOX = new URLSearchParams(location.search).get('sandbox');

export function routeUrl(name: string, query: Record<string, string> = {}): string {
  const ofPage = Object.fromEntries(new URLSearchParams(location.search));
  return `${location.pathname.replace(/\/?$/, '/')}${name}?${new URLSearchParams({ ...ofPage, ...query })}`;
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

/** What a command gave, or why it was refused. */
export type Outcome<Value> = { value: Value } | { refusal: string[] };

interface Problem {
  detail: string;
  findings?: { in: string; name?: string; pointer: string; message: string }[];
}

export async function command<Value>(
  method: string,
  name: string,
  body?: string,
  query?: Record<string, string>,
): Promise<Outcome<Value>> {
  try {
    const response = await fetch(routeUrl(name, query), { method, body });
    const value: unknown = JSON.parse((await response.text()) || 'null');
    if (response.ok) return { value: value as Value };
    const { detail, findings = [] } = value as Problem;
    const lines = findings.map(
      ({ in: place, name: header, pointer, message }) => `${pointer || header || place}: ${message}`,
    );
    return { refusal: lines.length > 0 ? lines : [detail] };
  } catch {
    return { refusal: ['The mock does not answer. Is it still running?'] };
  }
}
