// What the inspector's control panel reads. It changes things through the control routes, as a test does.
import { maskValue } from '../../check/secrets.js';
import { jsonReply, type Route, textReply } from '../../server/commands.js';
import type { OperationList, StoredCollection, Switch } from '../../server/inspector/data.js';
import { TrothError } from '../../support/errors.js';
import { stringifyJson } from '../../support/json.js';
import { OWN_ORIGIN } from '../../support/own-origin.js';
import type { Rule } from '../overrides/rule.js';
import { readTarget } from '../overrides/target.js';
import { overridesFileText } from '../overrides/write.js';
import { sandboxFor } from '../routes.js';
import type { Sandbox } from '../sandbox.js';
import type { Stage } from '../visit.js';
import { detailOf } from './operation.js';

const MAX_RECORDS = 200;

/** As the list of operations spells it, and as `on` takes it. */
const nameOf = (key: string | undefined): string => key?.replace(/^(\S*) (\S+) /, '$2 $1') ?? '*';

/** It tells nothing of a body or a match, which may hold credentials. */
function switchOf({ id, target, reply, delay, fail, times, rate }: Rule, isInFile: boolean): Switch {
  const { status, example, items, body } = typeof reply === 'object' ? reply : {};
  const isWritten = typeof reply === 'function' || body !== undefined;
  const isConditional = target.matchers.length > 0 || times !== undefined || rate !== undefined;
  return {
    id,
    name: nameOf(target.key),
    status,
    example,
    items,
    isWritten,
    delay,
    fail,
    isConditional,
    isInFile,
  };
}

function collectionsIn({ fake, mounts }: Stage, sandbox: Sandbox): StoredCollection[] {
  const stores = fake?.isStateful ? fake.stateOf(sandbox).stores : undefined;
  return mounts.flatMap(({ prefix, api }) =>
    [...(stores?.get(prefix) ?? [])]
      .filter(([path]) => path !== '/~sessions')
      .map(([path, { rows }]) => ({
        path: prefix + path.replace(/\/~$/, '').replace('/~callers', '(users who are in no list)'),
        count: rows.size,
        records: [...rows]
          .slice(-MAX_RECORDS)
          .map(({ fields }) => maskValue(undefined, fields, { source: api.at.source })),
      })),
  );
}

export function panelRoutes(stage: Stage): Record<string, Route> {
  const { mounts, fake } = stage;
  return {
    'GET operations': ({ origin }) =>
      jsonReply({
        base: origin,
        isStateful: !!fake?.isStateful,
        operations: mounts.flatMap(({ api, prefix, stub }) =>
          (stub ? [] : api.operations).map(({ method, path, id, summary, tags }) => ({
            method,
            path: prefix + path,
            id,
            summary,
            tags,
          })),
        ),
      } satisfies OperationList),
    'GET operation'({ query }) {
      const { mount, operation } = readTarget(mounts, query.get('name'), undefined);
      if (!mount || !operation) throw new TrothError('usage', 'Name one operation, as in ?name=GET /orders.');
      return jsonReply(detailOf(stage, mount, operation));
    },
    'GET switches'({ request, query }) {
      const { rules } = sandboxFor(stage, request, query);
      const all = [...rules, ...(stage.file?.rules ?? [])];
      return jsonReply(all.map((rule) => switchOf(rule, !rules.includes(rule))));
    },
    'GET overrides.json': ({ request, query }) =>
      textReply(
        'application/json',
        overridesFileText([...sandboxFor(stage, request, query).rules, ...(stage.file?.rules ?? [])]),
        {
          'content-disposition': 'attachment; filename="overrides.json"',
        },
      ),
    'GET records': ({ request, query, origin }) =>
      textReply(
        'application/json',
        stringifyJson(collectionsIn(stage, sandboxFor(stage, request, query))).replaceAll(
          OWN_ORIGIN,
          stringifyJson(origin).slice(1, -1),
        ),
      ),
  };
}
