import { percentDecode } from '../../support/percent.js';
import type { Fields } from '../../support/values.js';
import { childrenOf, type Element, membersIn, textIn } from './elements.js';

function parameterFor(written: string, place: 'path' | 'query', described: Element[]): Fields {
  const variable = written.replace(/\*$|:\d+$/, '');
  const { value, member } = described.flatMap(membersIn).findLast(({ name }) => name === variable) ?? {};
  const type = /^(number|integer|boolean)$/.exec(textIn(member?.meta?.title) ?? '')?.[0];
  const members = childrenOf(value?.attributes?.enumerations).map(textIn);
  const typed = (text: string | undefined): unknown =>
    text !== undefined && type && /^(-?[1-9]?\d{1,14}(\.\d+)?|true|false)$/.test(text)
      ? JSON.parse(text.replace(/^0+(?=\d)/, ''))
      : text;
  const item = { type: type ?? 'string', enum: members.length > 0 ? members.map(typed) : undefined };
  const example = typed(textIn(value) || textIn(value?.attributes?.default) || members[0]);
  const isList = written.endsWith('*') && place === 'query';
  return {
    name: percentDecode(variable) ?? variable,
    in: place,
    required:
      place === 'path' || childrenOf(member?.attributes?.typeAttributes).some((flag) => textIn(flag) === 'required'),
    schema: isList ? { type: 'array', items: item } : item,
    example: isList && example !== undefined ? [example] : example,
  };
}

/** The path and the parameters of a URI template such as `/notes/{id}{?tag}`. Later descriptions overrule earlier ones. */
export function readUriTemplate(href: string, described: Element[]): { path: string; parameters: Fields[] } {
  const parameters: Fields[] = [];
  const path = href.replace(/\{([?&+#/.]?)([^{}]*)\}/g, (_, operator: string, list: string) => {
    if (operator === '#') return '';
    const isQuery = operator === '?' || operator === '&';
    const added = list.split(',').map((written) => parameterFor(written.trim(), isQuery ? 'query' : 'path', described));
    parameters.push(...added.map((parameter) => ({ ...parameter, allowReserved: operator === '+' || undefined })));
    const lead = /[/.]/.test(operator) ? operator : '';
    return isQuery ? '' : lead + added.map(({ name }) => `{${name}}`).join(lead || ',');
  });
  return { path: path || '/', parameters };
}
