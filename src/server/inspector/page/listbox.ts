/** Moves the selection of a list with the arrows, `j` and `k`, Home and End. A search field leads into it. */
export function moveByKeys(
  list: HTMLElement,
  search: HTMLElement,
  place: () => [at: number, count: number],
  select: (index: number) => void,
): void {
  search.addEventListener('keydown', (event) => {
    if (event.key !== 'ArrowDown' && event.key !== 'Enter') return;
    list.focus();
    if (place()[0] < 0) select(0);
  });
  list.addEventListener('keydown', (event) => {
    const [at, count] = place();
    const moves: Record<string, number> = {
      ArrowDown: at + 1,
      j: at + 1,
      ArrowUp: at - 1,
      k: at - 1,
      Home: 0,
      End: count - 1,
    };
    const next = moves[event.key];
    if (next === undefined) return;
    event.preventDefault();
    select(Math.max(0, next));
  });
}

export function markSelected(list: HTMLElement, id: string): void {
  for (const option of list.querySelectorAll('[role=option]')) option.ariaSelected = String(option.id === id);
  if (document.getElementById(id)) list.setAttribute('aria-activedescendant', id);
  else list.removeAttribute('aria-activedescendant');
}
