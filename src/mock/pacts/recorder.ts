import { isError } from '../../check/finding.js';
import { checkResponse } from '../../check/response.js';
import { MASK } from '../../check/secrets.js';
import { isUnmistakable, scrubberFor, scrubValue } from '../../check/shown.js';
import { writeBody } from '../../http/body.js';
import { kindOf, parseMediaType } from '../../http/media-type.js';
import { type HttpResponse, headerOf } from '../../http/message.js';
import { holdToSpec } from '../../pact/against-spec.js';
import { extract } from '../../pact/extract.js';
import { stableText, type WritePactOptions, writePactFile } from '../../pact/file.js';
import { type Interaction, noPlaces, type PactResponse } from '../../pact/model.js';
import { parsePath } from '../../pact/paths.js';
import { queryText } from '../../pact/wire.js';
import { writeInteraction } from '../../pact/write.js';
import { breachLines, contractError } from '../../report/contract-error.js';
import type { Api } from '../../spec/model.js';
import { TrothError } from '../../support/errors.js';
import { parseJson, stringifyJson } from '../../support/json.js';
import { refuseUnknownKeys } from '../../support/keys.js';
import type { StatedReply } from '../../support/test-api.js';
import { printable } from '../../support/text.js';
import type { MockOptions } from '../options.js';
import type { Rule } from '../overrides/rule.js';
import type { Visit } from '../visit.js';
import { noteText, recordRequest } from './request.js';
import { isCredential, type Recording, statesWithoutSecrets, withoutSecrets } from './secrets.js';
import { leafRules } from './xml-rules.js';

/** Keeps what tests have set up and then made use of, in any sandbox and across resets. */
export interface Recorder {
  record(visit: Visit, rule: Rule, stated: StatedReply, reply: HttpResponse): void;
  write(folder: string, options: WritePactOptions): Promise<string>;
}

/** Only what the test stated, although the reply was a whole valid body. */
function recordResponse(visit: Visit, stated: StatedReply, reply: HttpResponse, recording: Recording): PactResponse {
  const { api, operation, request } = visit;
  const recorded: PactResponse = { status: reply.status, headers: {}, rules: noPlaces(), generators: noPlaces() };
  for (const [name, value] of Object.entries(stated.headers ?? {}).filter(([, given]) => given !== undefined)) {
    const isSecret = isCredential(visit, 'header', name);
    recorded.headers[name] = isSecret ? MASK : noteText(recorded, 'header', name, value).join(', ');
    if (isSecret) recorded.rules.header.set(name, { matchers: [{ match: 'regex', regex: '.+' }], combine: 'AND' });
  }
  const type = headerOf(reply.headers, 'content-type');
  if (stated.body === undefined || !type) return recorded;
  if (!Object.keys(recorded.headers).some((name) => /^content-type$/i.test(name)))
    recorded.headers['Content-Type'] = parseMediaType(type)?.essence ?? type;
  const { value, rules, generators } = extract(stated.body);
  if (Buffer.isBuffer(value)) return { ...recorded, body: kindOf(type) === 'binary' ? value : value.toString() };
  const read = checkResponse(api, operation, reply).body;
  const safe = scrubValue(
    withoutSecrets(read?.schema, parseJson(stringifyJson(value)), rules, 'response', recording),
    scrubberFor(
      api,
      operation,
      request,
      [...recording.standIns.keys()].filter((secret) => typeof secret === 'string').filter(isUnmistakable),
    ),
  );
  if (kindOf(type) === 'json' || typeof safe === 'string' || !read) {
    [recorded.rules.body, recorded.generators.body] = [rules, generators];
    return { ...recorded, body: safe };
  }
  const body = writeBody(safe, { type, media: read.media, direction: 'response' }).body.toString();
  // The paths of an object are not those of its XML, so there any matcher makes all of it a matter of types.
  recorded.rules.body = kindOf(type) === 'xml' && rules.size > 0 ? leafRules(body) : rules;
  return { ...recorded, body };
}

function refuseUnpromised(api: Api, interaction: Interaction): void {
  const paths = [interaction.request, interaction.response].flatMap(({ rules }) => [...rules.body.keys()]);
  const key = paths.flatMap(parsePath).find((next) => next?.includes("'"));
  if (key)
    throw new TrothError(
      'usage',
      `Other Pact tools cannot read a path to the key "${key}", because of its apostrophe. Put like() around the object that holds it.`,
    );
  const errors = holdToSpec(api, interaction).findings.filter(isError);
  if (errors.length > 0)
    throw contractError(
      [
        `No pact was written, because the spec does not promise ${printable(interaction.description)}:`,
        ...breachLines(errors),
      ],
      errors,
    );
}

export function openRecorder({ consumer, provider }: MockOptions): Recorder | undefined {
  if (consumer === undefined && provider === undefined) return undefined;
  if (!consumer || !provider || typeof consumer !== 'string' || typeof provider !== 'string')
    throw new TrothError(
      'usage',
      "A pact is between two names. Give mock() both, as in { consumer: 'web', provider: 'shop' }.",
    );
  const recorded = new Map<string, [Api, Interaction]>();
  return {
    record(visit, { target, given = [] }, stated, reply) {
      const recording = { standIns: new Map(), source: visit.api.at.source };
      const request = recordRequest(
        visit,
        target.matchers.filter((matcher) => typeof matcher !== 'function'),
        recording,
      );
      const response = recordResponse(visit, stated, reply, recording);
      const description = `${request.method} ${[request.path, queryText(request.query)].filter(Boolean).join('?')} → ${reply.status}`;
      const interaction = { description, states: statesWithoutSecrets(given, recording), request, response };
      recorded.set(stableText(writeInteraction(interaction, 4)), [visit.api, interaction]);
    },
    async write(folder, options) {
      refuseUnknownKeys(options, ['version', 'merge'], 'writePact');
      if (typeof folder !== 'string')
        throw new TrothError('usage', "writePact takes a folder, as in writePact('pacts', { version: 4 }).");
      for (const [api, interaction] of recorded.values()) refuseUnpromised(api, interaction);
      return writePactFile(
        folder,
        [consumer, provider],
        [...recorded.values()].map(([, interaction]) => interaction),
        options,
      );
    },
  };
}
