import { Command, CommanderError } from 'commander';
import { causeOf, isStackOverflow, TrothError } from '../support/errors.js';
import { printable } from '../support/text.js';
import { VERSION } from '../support/version.js';
import { normaliseArguments } from './arguments.js';
import { checkCommand } from './check.js';
import { addCommand, type CommandSpec } from './command.js';
import { contractsCommand } from './contracts.js';
import { diffCommand } from './diff.js';
import { finish, guardEnding } from './ending.js';
import { initCommand } from './init.js';
import { mockCommand } from './mock.js';
import { proxyCommand } from './proxy.js';
import { scenariosCommand } from './scenarios.js';
import { verifyCommand } from './verify.js';

const CONFIGURED: CommandSpec[] = [
  mockCommand,
  verifyCommand,
  proxyCommand,
  checkCommand,
  diffCommand,
  contractsCommand,
  scenariosCommand,
];
const COMMANDS = [initCommand(CONFIGURED), ...CONFIGURED];

const EXAMPLES = [
  'init',
  'mock openapi.yaml',
  'verify openapi.yaml http://127.0.0.1:3000',
  'proxy openapi.yaml http://127.0.0.1:3000',
  'verify --help',
];

function fail(error: unknown): void {
  if (error instanceof CommanderError) {
    finish(error.exitCode === 0 ? 0 : 2);
    return;
  }
  const message =
    error instanceof TrothError
      ? error.message
      : `Troth failed: ${causeOf(error)}.${isStackOverflow(error) ? '' : ' Please report this.'}`;
  process.stderr.write(`error: ${message.split('\n').map(printable).join('\n')}\n`);
  finish(2);
}

async function main(argv: string[]): Promise<void> {
  const program = new Command('troth')
    .description('Holds both sides of an HTTP API to one OpenAPI document.')
    .version(VERSION, '--version')
    .helpOption('--help', 'show this help')
    .addHelpText('after', `\nExamples:\n${EXAMPLES.map((words) => `  troth ${words}`).join('\n')}`)
    .showHelpAfterError('Add --help to see the usage.')
    .exitOverride();
  const words = normaliseArguments(argv, COMMANDS);
  const [first = '', second = ''] = words;
  const owner = COMMANDS.find(({ verbs }) => verbs?.has(first));
  if (owner) throw new TrothError('usage', `"${first}" is no command. Did you mean troth ${owner.name} ${first}?`);
  for (const command of COMMANDS) {
    const verb = words.includes('--help') ? command.verbs?.get(second) : undefined;
    addCommand(program, { ...command, ...verb }, COMMANDS, finish);
  }
  await program.parseAsync(words, { from: 'user' });
}

guardEnding();
main(process.argv.slice(2)).catch(fail);
