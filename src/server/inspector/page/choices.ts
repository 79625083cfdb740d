// The switches of one operation. It has one answer at a time, and may be slow besides.
import type { OperationDetail, Switch } from '../data.js';
import { button, element } from './dom.js';
import { ALL, isPlain, LONG_LIST, replace, switchesOf } from './switches.js';

const SLOW_MS = 3000;

interface Choice {
  label: string;
  hint?: string;
  /** The override, without its operation. The usual answer has none. */
  override?: object;
  isOn(current: Switch | undefined): boolean;
}

const isDelay = (next: Switch): boolean =>
  [next.status, next.example, next.items, next.fail].every((part) => part === undefined) && !next.isWritten;
const delaysOf = (name: string): Switch[] => switchesOf(name).filter((next) => isPlain(next) && isDelay(next));
const answersOf = (name: string): Switch[] => switchesOf(name).filter((next) => isPlain(next) && !isDelay(next));

const setSlow = (name: string, isSlow: boolean): Promise<boolean> =>
  replace(delaysOf(name), isSlow ? JSON.stringify({ operation: name, delay: SLOW_MS }) : undefined);

/** A delay applies only to the overrides that are older than itself, so it is set anew after each of those. */
export async function setAnswer(name: string, override: string | undefined, old = answersOf(name)): Promise<boolean> {
  if (!(await replace(old, override))) return false;
  for (const slow of [...new Set([ALL, name])].flatMap(delaysOf))
    await replace([slow], JSON.stringify({ operation: slow.name, delay: slow.delay }));
  return true;
}

function replying(label: string, reply: Pick<Switch, 'status' | 'example' | 'items'>, hint?: string): Choice {
  const isOn: Choice['isOn'] = (current) =>
    !!current &&
    !current.isWritten &&
    !current.fail &&
    (['status', 'example', 'items'] as const).every((key) => current[key] === reply[key]);
  return { label, hint, override: { reply }, isOn };
}

function groupsFor(detail: OperationDetail | undefined): [heading: string, choices: Choice[]][] {
  const { responses = [], usualStatus, hasList } = detail ?? {};
  const failure = responses.find(({ status }) => status >= 500)?.status ?? 500;
  const statuses = responses
    .filter(({ status }) => status !== usualStatus && status !== failure)
    .map(({ status, description }) => replying(String(status), { status }, description));
  const examples = responses.flatMap(({ status, examples: names }) =>
    names.map((example) => replying(example, { status, example }, String(status))),
  );
  const usual: Choice = { label: 'Usual', hint: usualStatus?.toString(), isOn: (current) => !current };
  const offline: Choice = {
    label: 'Offline',
    hint: 'no connection',
    override: { fail: 'reset' },
    isOn: (current) => current?.fail === 'reset',
  };
  return [
    ['Status', [usual, ...statuses]],
    ['Example', examples],
    [
      'List',
      hasList
        ? [replying('Empty list', { items: 0 }), replying('Long list', { items: LONG_LIST }, `${LONG_LIST} records`)]
        : [],
    ],
    ['Trouble', [replying('Server error', { status: failure }, String(failure)), offline]],
  ];
}

/** `update` shows what is in force now, and leaves the focus where it is. */
export function choicesFor(name: string, detail: OperationDetail | undefined): { view: HTMLElement; update(): void } {
  const toggles = new Map<HTMLElement, () => boolean>();
  let turn: Promise<unknown> = Promise.resolve();
  const toggle = (
    label: string,
    hint: string | undefined,
    isOn: () => boolean,
    flip: () => Promise<unknown>,
  ): HTMLElement => {
    // Quick clicks take turns, so that each knows what the last has set.
    const made = button(label, () => {
      turn = turn.then(flip);
    });
    made.className = 'toggle';
    made.title = hint ?? '';
    if (hint) made.append(' ', element('span', 'soft', hint));
    toggles.set(made, isOn);
    return made;
  };
  const toggleFor = ({ label, hint, override, isOn }: Choice): HTMLElement => {
    const isChosen = (): boolean => isOn(answersOf(name)[0]);
    const text = override && JSON.stringify({ operation: name, ...override });
    return toggle(label, hint, isChosen, () => setAnswer(name, isChosen() ? undefined : text));
  };
  const isSlow = (): boolean => delaysOf(name).length > 0;

  const groups = groupsFor(detail).map(([heading, choices]) => [heading, choices.map(toggleFor)] as const);
  const slow = toggle('Slow', `${SLOW_MS / 1000} s`, isSlow, () => setSlow(name, !isSlow()));
  const rows = [...groups, ['Speed', [slow]] as const]
    .filter(([, buttons]) => buttons.length > 0)
    .map(([heading, buttons]) =>
      Object.assign(element('div', 'choices', element('span', 'soft', heading), element('div', '', ...buttons)), {
        role: 'group',
        ariaLabel: heading,
      }),
    );
  const update = (): void => {
    for (const [made, isOn] of toggles) made.ariaPressed = String(isOn());
  };
  update();
  return { view: element('div', 'card', ...rows), update };
}
