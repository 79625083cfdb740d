#!/usr/bin/env node
// The executable. It answers `--version` itself, because merely parsing the commands' bundle takes as long as Node's start.
import { lazyPackage } from '../support/memo.js';
import { VERSION } from '../support/version.js';

if (process.argv.slice(2).join(' ') === '--version') console.log(VERSION);
else lazyPackage('./commands.js')();
