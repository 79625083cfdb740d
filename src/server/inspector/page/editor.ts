// Writing a response of one's own. The mock checks it against the spec as it is typed.
import type { OperationDetail } from '../data.js';
import { setAnswer } from './choices.js';
import { button, element, field, indented, section } from './dom.js';
import { command } from './server.js';

const CHECK_AFTER_MS = 200;
const DRY_RUN = { dryRun: 'true' };

interface Preview {
  contentType?: string;
  body?: string;
}

function syntaxErrorIn(text: string): string | undefined {
  try {
    JSON.parse(text);
    return undefined;
  } catch (error) {
    return `This is not JSON yet: ${(error as Error).message}`;
  }
}

export function editorFor(name: string, { responses, usualStatus }: OperationDetail): HTMLElement {
  const status = field('select', 'Status of the response');
  status.append(
    ...responses.map((next) => new Option(String(next.status), undefined, false, next.status === usualStatus)),
  );
  const text = Object.assign(field('textarea', 'Body of the response'), { rows: 12 });
  const verdict = Object.assign(element('div', 'verdict'), { role: 'status' });
  const use = Object.assign(
    button('Use this response', () => setAnswer(name, overrideText())),
    { className: 'primary' },
  );
  let [isJson, timer, turn] = [true, 0, 0];

  /** The text goes in as it is, because parsing would round a long number. */
  function overrideText(): string {
    const body = text.value.trim() === '' ? '' : `,"body":${isJson ? text.value : JSON.stringify(text.value)}`;
    return `{"operation":${JSON.stringify(name)},"reply":{"status":${Number(status.value)},"exact":true${body}}}`;
  }

  async function check(): Promise<void> {
    const mine = ++turn;
    const slip = isJson && text.value.trim() !== '' ? syntaxErrorIn(text.value) : undefined;
    const outcome = slip ? { refusal: [slip] } : await command('POST', 'overrides', overrideText(), DRY_RUN);
    if (mine !== turn) return;
    const faults = 'refusal' in outcome ? outcome.refusal : [];
    use.disabled = faults.length > 0;
    text.ariaInvalid = String(faults.length > 0);
    const lines = faults.slice(0, 8).map((fault) => element('p', 'is-error', fault));
    verdict.replaceChildren(...(lines.length > 0 ? lines : [element('p', 'is-good', 'It keeps to the spec.')]));
  }

  async function startOver(): Promise<void> {
    const override = JSON.stringify({ operation: name, reply: { status: Number(status.value), unchecked: true } });
    const outcome = await command<Preview>('POST', 'overrides', override, DRY_RUN);
    const { contentType = '', body = '' } = 'value' in outcome ? outcome.value : {};
    isJson = /[/+]json\b/i.test(contentType);
    text.value = isJson ? indented(body) : body;
    await check();
  }

  status.addEventListener('change', startOver);
  text.addEventListener('input', () => {
    clearTimeout(timer);
    timer = setTimeout(check, CHECK_AFTER_MS);
  });
  const view = section('Edit the response', element('div', 'line', status, verdict, use), text);
  view.addEventListener('toggle', startOver, { once: true });
  return view;
}
