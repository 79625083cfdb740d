/** The file that a reference names, or nothing when it is no URL. */
export function fileOf(reference: string, base: string): URL | undefined {
  const path = (reference.split('#')[0] ?? '').replaceAll('\\', '/');
  return URL.canParse(path, base) ? new URL(path, base) : undefined;
}
