import { auditApi } from '../check/audit.js';
import { openTerminal } from '../report/terminal.js';
import { loadApi } from '../spec/load.js';
import { formatLocation } from '../spec/place.js';
import { checkStructure } from '../spec/structure.js';
import type { SpecWarning } from '../spec/warnings.js';
import { TrothError } from '../support/errors.js';
import { plural, printable } from '../support/text.js';
import type { CommandSpec } from './command.js';
import { list, text } from './settings.js';

/** A spec with only these is valid. */
const MERE_WARNINGS = ['spec-doubt', 'spec-format', 'spec-encoding', 'spec-pattern'];

const settings = {
  allowOrigin: list('origin', 'let a $ref be fetched from this origin'),
  config: text('file', 'read options from this file, not from troth.config.*'),
};

export const checkCommand: CommandSpec<typeof settings> = {
  name: 'check',
  usage: '<spec> [options]',
  description: 'Check a spec offline: its structure, and each example against its schema.',
  examples: ['troth check openapi.yaml'],
  settings,
  async run({ positionals, values, specs }) {
    const [spec, extra] = positionals.length > 0 ? positionals : specs;
    if (spec === undefined) throw new TrothError('usage', 'Name the spec to check: troth check openapi.yaml');
    if (extra !== undefined)
      throw new TrothError('usage', `check takes one spec, and "${extra}" is a second. Run it once for each.`);
    const flaws: SpecWarning[] = [];
    const api = await loadApi(spec, { allowOrigin: values.allowOrigin, onWarning: (flaw) => flaws.push(flaw) });
    auditApi(api, 'all');
    await checkStructure(api, flaws);
    flaws.sort((a, b) => a.spec.file.localeCompare(b.spec.file) || (a.spec.line ?? 0) - (b.spec.line ?? 0));
    const { write, colors } = openTerminal(process.stdout);
    const errors = flaws.filter(({ code }) => !MERE_WARNINGS.includes(code));
    for (const flaw of flaws) {
      const label = MERE_WARNINGS.includes(flaw.code) ? colors.yellow('warning') : colors.red('error  ');
      write(`${label}  ${printable(`${formatLocation(flaw.spec)}: ${flaw.message}`)}\n`);
    }
    const counts = [
      plural(api.operations.length, 'operation'),
      plural(errors.length, 'error'),
      plural(flaws.length - errors.length, 'warning'),
    ];
    write(`${printable(api.at.source.name)}: ${counts.join(', ')}\n`);
    return errors.length > 0 ? 1 : 0;
  },
};
