#!/usr/bin/env node
// The executable. It answers `--version` itself, because merely parsing the commands' bundle takes as long as Node's start.
import { nativeRequire } from '../support/native-require.js';
import { VERSION } from '../support/version.js';

if (process.argv.slice(2).join(' ') === '--version') console.log(VERSION);
else nativeRequire()('./commands.js');
