// Walks the lists of one spec's mock as a client would, and prints its verdicts as JSON. Lists, keys, references and
// paging are read from the document and the answers here, and not asked of Troth.
import { readFileSync } from 'node:fs';
import { mock } from '../dist/index.mjs';

const [path] = process.argv.slice(2);
const document = JSON.parse(readFileSync(path, 'utf8'));
const paths = document.paths ?? {};
const MAX_LISTS = 15;
const MAX_PAGES = 120;

const isObject = (value) => typeof value === 'object' && value !== null && !Array.isArray(value);
const isScalar = (value) => typeof value === 'string' || typeof value === 'number';
const squeeze = (name) => name.toLowerCase().replace(/[^a-z\d]/g, '');
const nounOf = (base) => squeeze(base.replace(/\/$/, '').split('/').at(-1)).replace(/ies$/, 'y').replace(/s$/, '');
const follow = (node) =>
  node?.$ref
    ? node.$ref
        .slice(2)
        .split('/')
        .reduce((next, key) => next?.[key], document)
    : node;
const queryOf = (base) =>
  [...(paths[base].parameters ?? []), ...(paths[base].get.parameters ?? [])]
    .map(follow)
    .filter((next) => next?.in === 'query');
const named = (base, pattern) => queryOf(base).find(({ name }) => pattern.test(squeeze(name)))?.name;
/** Evenly spread, so that a huge spec does not outweigh the others. */
const some = (all) => all.filter((_, index) => index % Math.ceil(all.length / MAX_LISTS) === 0);

const gets = Object.keys(paths).filter((key) => paths[key]?.get && !/[?#]|^\/\//.test(key));
const pairs = gets.flatMap((item) => {
  const [, start, parameter] = /^(.*[^}])\/\{([^{}/]+)\}\/?$/.exec(item) ?? [];
  const base = gets.find((key) => key === start || key === `${start}/`);
  return base ? [{ base, item, parameter }] : [];
});

/** The members of a body outside its lists, the outermost first. */
function* members(value, depth = 0) {
  if (!isObject(value) || depth > 2) return;
  yield* Object.entries(value);
  for (const [name, member] of Object.entries(value)) {
    if (isScalar(member?.href)) yield [name, member.href];
    yield* members(member, depth + 1);
  }
}

/** The name of a body's longest list, of records if it has one. */
function listNameIn(body) {
  const lists = [...members(body)].filter(
    ([name, value]) => Array.isArray(value) && !/link|error|warning|include|facet|sort|message/i.test(name),
  );
  const ofRecords = lists.filter(([, list]) => list.every(isObject));
  return (ofRecords.length > 0 ? ofRecords : lists).sort(([, a], [, b]) => b.length - a.length)[0]?.[0];
}

const itemsIn = (body, listName = listNameIn(body)) =>
  Array.isArray(body)
    ? body
    : [...members(body)].find(([name, value]) => name === listName && Array.isArray(value))?.[1];

function keyIn(item, { parameter, base }) {
  const lastWord = parameter.replace(/.*(?:[_-]|[a-z](?=[A-Z]))/, '');
  const wanted = [
    parameter,
    lastWord,
    ...(/id$/i.test(parameter) || squeeze(parameter) === nounOf(base) ? ['id'] : []),
  ].map(squeeze);
  return wanted
    .map((word) => Object.keys(item).find((name) => squeeze(name) === word && isScalar(item[name])))
    .find(Boolean);
}

/** The first place where two values differ, among the fields that both show. */
function difference(a, b, at = '') {
  if (typeof a !== 'object' || typeof b !== 'object' || !a || !b) {
    // Two schemas that give one name different types cannot agree.
    return (typeof a === 'object') !== (typeof b === 'object') && a !== null && b !== null
      ? undefined
      : String(a) === String(b)
        ? undefined
        : at;
  }
  if (Array.isArray(a) && Array.isArray(b) && a.length !== b.length) return `${at}/length`;
  return Object.keys(a)
    .filter((key) => key in b)
    .map((key) => difference(a[key], b[key], `${at}/${key}`))
    .find(Boolean);
}

/** Even `ignoreExamples` serves the example of a body that has no schema, and one that its schema has of the whole body. */
function isAnsweredByExample(key) {
  const [, media] =
    Object.entries(follow(paths[key].get.responses?.[200])?.content ?? {}).find(([type]) => /json|\*/.test(type)) ?? [];
  const schema = follow(media?.schema);
  const lists = Object.values(schema?.properties ?? {})
    .map(follow)
    .filter((member) => member?.items && follow(member.items)?.properties);
  const isEnvelope = schema?.items || lists.length > 0 || Object.keys(schema?.properties ?? {}).length <= 3;
  return !schema || (isEnvelope && [schema, ...lists].some((next) => next.example !== undefined));
}

async function measure(mode, options, verdicts) {
  const api = await mock(path, { ...options, rejectInvalid: false });
  const note = (name, where, fault) => verdicts.push({ mode, measure: name, where, fault });
  const get = async (url) => {
    const response = await api.fetch(url, { headers: { accept: 'application/json' } });
    return {
      ok: response.ok,
      link: response.headers.get('link') ?? '',
      body: await response.json().catch(() => undefined),
    };
  };

  /** Fills a path with the first record of each list above it. */
  async function urlOf(template) {
    let url = template;
    for (const [whole] of template.matchAll(/\{[^{}]+\}/g)) {
      const start = template.slice(0, template.indexOf(whole) - 1);
      const pair = pairs.find(({ base }) => base.replace(/\/$/, '') === start);
      const [first] = (pair && itemsIn((await get(url.slice(0, url.indexOf(whole) - 1))).body)) || [];
      const key = isObject(first) ? first[keyIn(first, pair)] : undefined;
      url = url.replace(whole, encodeURIComponent(key ?? 1));
    }
    return url;
  }

  async function walk(base) {
    const url = new URL(await urlOf(base), api.url);
    const cursor = named(
      base,
      /^(cursor|(next|page|nextpage|continuation|pagination)token|marker|nextcursor|pagecursor)$/,
    );
    const [after, page, offset] = [/^(startingafter|afterid)$/, /^(page|pagenumber|pageno)$/, /^(offset|skip)$/].map(
      (pattern) => named(base, pattern),
    );
    const [items, seen] = [[], new Set()];
    let [total, listName] = [];
    if (page && !offset) url.searchParams.set(page, firstPageOf(base, page));

    for (let next = url, count = 0; count < MAX_PAGES; count++) {
      if (next.origin !== api.url) return { fault: `led to ${next.origin}` };
      if (seen.has(next.href)) return { fault: `led back to ${next.search}` };
      seen.add(next.href);
      const { ok, link, body } = await get(next.href);
      listName ??= listNameIn(body);
      const rows = ok ? itemsIn(body, listName) : undefined;
      if (count === 0 && !rows) return undefined;
      if (!rows?.length) return { items, total };

      items.push(...rows);
      const facts = [...members(body)];
      const fact = (pattern, test = isScalar) =>
        facts.find(([name, value]) => pattern.test(squeeze(name)) && test(value))?.[1];
      const withQuery = (name, value) =>
        Object.assign(new URL(next), {
          search: new URLSearchParams({ ...Object.fromEntries(next.searchParams), [name]: value }),
        });
      total ??= fact(/^total(count|items|results|elements|records)?$/, Number.isInteger);

      const target =
        /<([^>]+)>; *rel="?next/.exec(link)?.[1] ??
        fact(/^(odata)?next(page)?(url|link|uri)?$/, (value) => /^(https?:|\/|\?)/.test(value));
      const token = cursor && fact(/^(next(page)?(cursor|token|marker)|cursor|continuationtoken)$/);
      const hasMore = fact(/^(hasmore|hasnext(page)?)$/, (value) => typeof value === 'boolean');
      if (hasMore === false && !target) return { items, total };
      if (target) next = new URL(target, next);
      else if (token) next = withQuery(cursor, token);
      else if (after && hasMore && rows.at(-1).id !== undefined) next = withQuery(after, rows.at(-1).id);
      else if (
        offset &&
        !next.searchParams.has(page) &&
        !next.searchParams.has(cursor) &&
        !next.searchParams.has(after)
      )
        next = withQuery(offset, items.length);
      else if (page && !next.searchParams.has(cursor) && !next.searchParams.has(offset))
        next = withQuery(page, Number(next.searchParams.get(page) ?? firstPageOf(base, page)) + 1);
      else return count > 0 ? { items, total } : { items, isOnePage: true };
    }
    return { fault: `did not end after ${MAX_PAGES} pages` };
  }

  const walks = new Map();
  const walked = async (base) => walks.get(base) ?? walks.set(base, await walk(base)).get(base);
  for (const base of some(gets.filter((key) => !key.endsWith('}')))) {
    const { fault, items, total, isOnePage } = (await walked(base)) ?? { isOnePage: true };
    if (!isOnePage) note('paging ends', base, fault);
    if (total !== undefined && options.ignoreExamples)
      note('the total is true', base, total === items.length ? undefined : `${total} for ${items.length}`);
  }

  for (const pair of options.ignoreExamples ? some(pairs) : []) {
    const url = await urlOf(pair.base);
    const items = (itemsIn((await get(url)).body) ?? []).filter((item) => isObject(item) && keyIn(item, pair));
    if (items.length === 0) continue;

    let fault;
    for (const item of new Set([items[0], items[1] ?? items[0], items.at(-1)])) {
      const { ok, body } = await get(
        `${url.replace(/\/$/, '')}/${encodeURIComponent(item[keyIn(item, pair)])}${pair.item.endsWith('/') ? '/' : ''}`,
      );
      const shared = (other) => Object.keys(item).filter((name) => name in other).length;
      const layers = [body, ...[...members(body)].map(([, value]) => value)].flatMap((value) =>
        Array.isArray(value) ? value.slice(0, 1) : [value],
      );
      const [detail] = layers.filter(isObject).sort((a, b) => shared(b) - shared(a));
      fault ??= ok ? detail && difference(item, detail) : 'not found';
    }
    const isWritten = !options.records && [pair.base, pair.item].some(isAnsweredByExample);
    note(isWritten ? 'list equals detail, where either is a written example' : 'list equals detail', pair.item, fault);

    for (const name of Object.keys(items[0])) {
      const target = pairs.find(
        (other) => other !== pair && !other.base.includes('{') && `${nounOf(other.base)}id` === squeeze(name),
      );
      const values = items.map((item) => item[name]).filter(isScalar);
      const known =
        target && values.length > 0 && name !== keyIn(items[0], pair)
          ? (await walked(target.base))?.items?.filter(isObject)
          : undefined;
      const keys = (known ?? []).flatMap((record) => [record.id, record[name]].filter(isScalar).map(String));
      for (const value of keys.length > 0 ? values : [])
        note(
          'references resolve',
          `${pair.base} ${name}`,
          keys.includes(String(value)) ? undefined : `${value} is not in ${target.base}`,
        );
    }
  }
  await api.close();
}

function firstPageOf(base, name) {
  const parameter = queryOf(base).find((next) => next.name === name);
  const { default: usual, minimum } = follow(parameter.schema) ?? parameter;
  return Number(usual ?? minimum) === 0 || /(zero|0)[- ](based|index)/i.test(parameter.description) ? 0 : 1;
}

const verdicts = [];
if (gets.length > 0) {
  await measure('plain', { ignoreExamples: true }, verdicts);
  await measure('stateful', { ignoreExamples: true, records: 25 }, verdicts);
  await measure('with examples', {}, verdicts);
}
console.log(JSON.stringify({ path, verdicts }));
