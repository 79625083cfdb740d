// The compiler finds every text that the source gives as a `code`, so a new one fails here until the docs have it.
import { readdirSync, readFileSync } from 'node:fs';
import ts from 'typescript';
import { expect, test } from 'vitest';

function codesInSource() {
  const { fileNames, options } = ts.getParsedCommandLineOfConfigFile('tsconfig.json', {}, ts.sys);
  const program = ts.createProgram(fileNames, options);
  const checker = program.getTypeChecker();
  const codes = new Map();
  const note = (node) => {
    const type = checker.getTypeAtLocation(node);
    for (const each of type.isUnion() ? type.types : [type])
      if (each.isStringLiteral()) codes.set(each.value, node.getSourceFile().fileName.replace(/.*\/src\//, ''));
  };
  const visit = (node) => {
    if (ts.isPropertyAssignment(node) && node.name.getText() === 'code') note(node.initializer);
    if (ts.isShorthandPropertyAssignment(node) && node.name.text === 'code') note(node.name);
    if ((ts.isCallExpression(node) || ts.isNewExpression(node)) && node.arguments?.length > 0) {
      const at = checker.getResolvedSignature(node)?.parameters.findIndex(({ name }) => name === 'code');
      if (node.arguments[at]) note(node.arguments[at]);
    }
    ts.forEachChild(node, visit);
  };
  for (const name of fileNames) visit(program.getSourceFile(name));
  return codes;
}

test('each code of a finding, a drift, a flaw, a change, an error and a problem is in the docs', () => {
  const docs = readdirSync('docs')
    .filter((name) => name.endsWith('.md'))
    .map((name) => readFileSync(`docs/${name}`, 'utf8'))
    .join();
  const codes = codesInSource();
  for (const name of readFileSync('src/server/problem.ts', 'utf8').match(/(?<=^ {2})[A-Z_]+(?=: \[)/gm))
    codes.set(name, 'server/problem.ts');
  // These are Node's and Ajv's.
  for (const [code, file] of codes)
    if (/web\/respond|request-body|support\/|ajv\.ts/.test(file) && !file.includes('errors')) codes.delete(code);
  for (const known of ['too-deep', 'undocumented-field', 'spec-doubt', 'operation-removed', 'usage', 'NOT_FOUND'])
    expect([...codes.keys()]).toContain(known);
  expect([...codes].filter(([code]) => !docs.includes(`\`${code}\``)).map((entry) => entry.join(' in '))).toEqual([]);
}, 120_000);
