// A login page with an HTML form, as Django, Rails and Spring serve one.
import type { Fields } from '../../support/values.js';
import { posting, type Setting, type Way } from './ways.js';

const MAX_PAGE_LENGTH = 500_000;
const ENTITIES: Record<string, string> = { amp: '&', quot: '"', lt: '<', gt: '>' };

function attributeOf(tag: string, name: string): string | undefined {
  const match = new RegExp(`\\s${name}\\s*=\\s*(?:"([^"]*)"|'([^']*)'|([^\\s>]+))`, 'i').exec(tag);
  return (match?.[1] ?? match?.[2] ?? match?.[3])?.replace(
    /&(?:(amp|quot|lt|gt)|#(\d{1,4})|#x([\da-f]{1,4}));/gi,
    (_, word, decimal, hex) =>
      word
        ? (ENTITIES[word.toLowerCase()] ?? '')
        : String.fromCharCode(decimal ? Number(decimal) : Number.parseInt(hex, 16)),
  );
}

const inputsOf = (form: string): string[] => form.match(/<input\b[^<>]*>/gi) ?? [];
const typeOf = (input: string): string => attributeOf(input, 'type')?.toLowerCase() ?? 'text';

/** The form that asks for one password. A sign-up asks for it twice. */
export function loginFormIn(page: string): string | undefined {
  const forms = page
    .slice(0, MAX_PAGE_LENGTH)
    .split(/(?=<form\b)/i)
    .filter((part) => /^<form/i.test(part));
  const whole = forms.map((form) => form.split(/<\/form/i)[0] ?? '');
  return whole.find((form) => inputsOf(form).filter((input) => typeOf(input) === 'password').length === 1);
}

/** Fills the form in and keeps its hidden fields, the CSRF token among them. It is never sent to another origin. */
export function wayOfForm(setting: Setting, page: URL, form: string): Way {
  const inputs = inputsOf(form).filter((input) => attributeOf(input, 'name'));
  const userInput = inputs.find((input) => /^(text|email)$/.test(typeOf(input)));
  const entryFor = (input: string): string | undefined => {
    if (input === userInput) return setting.user;
    if (typeOf(input) === 'password') return setting.password;
    return typeOf(input) === 'hidden' ? (attributeOf(input, 'value') ?? '') : undefined;
  };
  const fields: Fields = Object.fromEntries(inputs.map((input) => [attributeOf(input, 'name'), entryFor(input)]));

  const action = attributeOf(form.slice(0, form.indexOf('>') + 1), 'action') ?? '';
  const target = URL.canParse(action, page.href) ? new URL(action, page) : page;
  const way = posting(setting, target.origin === page.origin ? target : page, 'form', fields);
  return { ...way, request: { ...way.request, headers: { ...way.request.headers, accept: 'text/html, */*' } } };
}
