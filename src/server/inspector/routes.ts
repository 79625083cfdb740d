import { HAR_END, HAR_START, harEntry } from '../../drift/har-write.js';
import type { Ledger } from '../../drift/ledger.js';
import { reportOf } from '../../drift/report.js';
import type { HttpRequest } from '../../http/message.js';
import { type Command, jsonReply, type Route, textReply } from '../commands.js';
import type { Journal, JournalEntry } from '../journal.js';
import { problem } from '../problem.js';
import { inspectorPage } from './document.js';
import { pinOf } from './pin.js';
import { detailOf, listExchanges } from './views.js';

export interface Inspected {
  ledgers(): Ledger[];
  journalFor(request: HttpRequest, query: URLSearchParams): Journal;
}

/** The inspector's page, and the data behind it. */
export function inspectorRoutes({ ledgers, journalFor }: Inspected, hasPanel: boolean): Record<string, Route> {
  const entries = ({ request, query }: Command): JournalEntry[] => journalFor(request, query).entries();
  return {
    'GET '() {
      const { html, policy } = inspectorPage(hasPanel);
      return textReply('text/html; charset=utf-8', html, { 'content-security-policy': policy });
    },
    'GET drifts': () => jsonReply(reportOf(ledgers())),
    'GET exchanges': (command) => jsonReply(listExchanges(entries(command), command.query.get('search') ?? '')),
    'GET exchanges/{id}'(command) {
      const entry = entries(command).find(({ id }) => String(id) === command.id);
      return entry
        ? jsonReply({ ...detailOf(entry, command.origin), pin: pinOf(entry) })
        : problem('NO_PATH_MATCHED_ERROR', 'The exchange has left the journal.');
    },
    'GET har'(command) {
      const texts = entries(command).map(({ checked, prefix }) => harEntry(checked, command.origin + prefix));
      return textReply('application/json', HAR_START + texts.join(',\n') + HAR_END, {
        'content-disposition': 'attachment; filename="troth.har"',
      });
    },
  };
}
