// Creates a record in each collection of one spec, reads it by id, and prints the outcome as JSON.
// Collections and their fields are read from the document here, and not asked of Troth. `verify` only writes the creates.
import { readFileSync } from 'node:fs';
import { mock, verify } from '../dist/index.mjs';

const [path] = process.argv.slice(2);
const document = JSON.parse(readFileSync(path, 'utf8'));
const paths = document.paths ?? {};
const pairs = Object.keys(paths).flatMap((item) => {
  const base = /^(.*)\/\{[^{}/]+\}\/?$/.exec(item)?.[1];
  const owner = [base, `${base}/`].find((key) => paths[key]?.post);
  return base && owner && paths[item].get && !base.endsWith('}') ? [[owner, item]] : [];
});

function follow(node, hops = 0) {
  if (!node?.$ref?.startsWith?.('#/') || hops > 20) return node;
  const keys = node.$ref.slice(2).split('/');
  return follow(
    keys.reduce((next, key) => next?.[decodeURIComponent(key).replaceAll('~1', '/')], document),
    hops + 1,
  );
}

/** The members of a schema that both sides may hold. */
function membersOf(written, depth = 0) {
  const schema = follow(written) ?? {};
  const parts = depth < 6 ? (schema.allOf ?? []).flatMap((part) => membersOf(part, depth + 1)) : [];
  return [...Object.entries(schema.properties ?? {}), ...parts].filter(
    ([, member]) => !follow(member)?.readOnly && !follow(member)?.writeOnly,
  );
}

const isObject = (value) => typeof value === 'object' && value !== null;

/** Each field that was sent and that the read documents, with whether it came back equal. */
function compare(sent, got, schema, name = '') {
  // Many APIs take the key of a thing, and show the thing.
  if (!isObject(sent))
    return [[name, (isObject(got) ? Object.values(got) : [got]).some((next) => String(sent) === String(next))]];
  if (Array.isArray(sent))
    return sent.flatMap((item, index) => compare(item, got?.[index], follow(schema)?.items, name));
  return membersOf(schema).flatMap(([key, member]) =>
    key in sent ? compare(sent[key], got?.[key], member, `${name}/${key}`) : [],
  );
}

/** A body, and what may be a record inside it. */
function* layers(value, schema, depth = 0) {
  if (!isObject(value)) return;
  yield [value, schema];
  const inner = Array.isArray(value)
    ? [['0', follow(schema)?.items]]
    : schema
      ? membersOf(schema)
      : Object.keys(value).map((key) => [key]);
  for (const [key, member] of depth < 2 ? inner : []) yield* layers(value[key], member, depth + 1);
}

function parse({ body, headers }) {
  const type = Object.entries(headers).find(([name]) => /^content-type$/i.test(name))?.[1] ?? '';
  try {
    return /urlencoded/.test(type) ? Object.fromEntries(new URLSearchParams(body)) : JSON.parse(body);
  } catch {}
}

function judge(create, read, item) {
  const isOk = (transaction) => /^2/.test(transaction?.real?.statusCode);
  if (!create) return { fault: 'no create was sent' };
  if (!isOk(create)) return { fault: 'the create failed', detail: create?.real?.statusCode };
  if (!isOk(read))
    return {
      fault: 'the read failed',
      detail: `${read?.real?.statusCode} ${read?.fullPath} after ${create.real.body.slice(0, 200)}`,
    };
  const response = follow(paths[item].get.responses[read.real.statusCode] ?? paths[item].get.responses.default) ?? {};
  const schema =
    response.schema ?? Object.entries(response.content ?? {}).find(([type]) => /json|\*/.test(type))?.[1].schema;
  const comparisons = [...layers(parse(create.request))].flatMap(([sent]) =>
    [...layers(parse(read.real), schema)].map(([got, inner]) => compare(sent, got, inner)),
  );
  const lostIn = (fields) => fields.filter(([, isEqual]) => !isEqual).map(([name]) => name);
  // The alignment of the two bodies that shares the most fields is the one that is judged.
  const [best = []] = comparisons.sort((a, b) => b.length - a.length || lostIn(a).length - lostIn(b).length);
  return lostIn(best).length > 0 ? { fault: 'a field differs', detail: lostIn(best).join() } : { fields: best.length };
}

/** The path of a new record: its `Location`, else the key in the answer. */
function pathOfCreated({ fullPath, real }, item) {
  const location = Object.entries(real.headers).find(([name]) => /^location$/i.test(name))?.[1];
  if (location) return new URL(location, 'http://any').pathname;
  const squeezed = (name) => name.toLowerCase().replace(/[^a-z]/g, '');
  const wanted = [squeezed(/\{([^{}]+)\}\/?$/.exec(item)[1]), 'id'];
  const members = [...layers(parse(real))].flatMap(([value]) => Object.entries(value));
  const key = wanted
    .map((word) => members.find(([name]) => squeezed(name) === word)?.[1])
    .find((value) => value !== undefined);
  return `${fullPath.replace(/\/?(\?.*)?$/, '')}/${encodeURIComponent(key)}`;
}

const outcome = { path, collections: [], answers: 0, broken: 0, breaches: [] };
if (pairs.length > 0) {
  const api = await mock(path, { stateful: true, ignoreExamples: true, rejectInvalid: false, maxCalls: 5 });
  const verdicts = new Map();

  /** At once, because the run goes on to change the record. */
  async function readBack(create) {
    const { operation } = api.calls().findLast(({ request }) => request.method === 'POST') ?? {};
    for (const [, item] of pairs.filter(([owner, next]) => operation === `POST ${owner}` && !verdicts.has(next))) {
      const fullPath = pathOfCreated(create, item);
      const init = { headers: { accept: 'application/json, */*;q=0.1' } };
      const response = await api.fetch(fullPath, init);
      const real = {
        statusCode: response.status,
        headers: Object.fromEntries(response.headers),
        body: await response.text(),
      };
      const read = { fullPath, real };
      const verdict = judge(create, read, item);
      // The plain mock answers any id, so a read counts only if it fails while there is no record.
      const blank = !verdict.fault && (await api.sandbox().fetch(fullPath, init));
      verdicts.set(item, blank?.ok ? { fault: 'it is not kept' } : verdict);
    }
  }

  const hooks = ({ afterEach }) =>
    afterEach(async (sent) => sent.real && sent.request.method === 'POST' && readBack(sent));
  const { transactions } = await verify(path, api.url, { chain: true, allowDestructive: true, hooks });
  outcome.collections = pairs.map(([, item]) => ({ item, ...(verdicts.get(item) ?? judge()) }));
  await api.close();
  const answered = transactions.filter(({ response }) => response && !response.body.includes('urn:troth:errors'));
  const isBreach = (finding) => finding.severity === 'error' && /body|header/.test(finding.in);
  const broken = answered.filter(({ findings }) => findings.some(isBreach));
  const breaches = broken.map(
    ({ operation, findings }) => `${operation} ${findings.find(isBreach).pointer} ${findings.find(isBreach).message}`,
  );
  const crashes = transactions
    .filter(({ response }) => /#UNKNOWN/.test(response?.body))
    .map(({ operation, response }) => `${operation} ${response.body}`);
  Object.assign(outcome, {
    answers: answered.length + crashes.length,
    broken: broken.length + crashes.length,
    breaches: [...breaches, ...crashes],
  });
}
console.log(JSON.stringify(outcome));
