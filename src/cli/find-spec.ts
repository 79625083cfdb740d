// Looks in a project for its spec, or for a framework that serves one.
import { closeSync, existsSync, fstatSync, openSync, readSync } from 'node:fs';
import type * as Glob from 'tinyglobby';
import { lazyPackage } from '../support/runtime.js';

export interface Framework {
  name: string;
  /** What its entry among a project's dependencies looks like. */
  mark: RegExp;
  port: number;
  /** Where its tutorial serves the spec. */
  specPath: string;
  server: string;
}

const glob = lazyPackage<typeof Glob>('tinyglobby');

const FRAMEWORKS: Framework[] = [
  { name: 'NestJS', mark: /@nestjs\/swagger/, port: 3000, specPath: '/api-json', server: 'npm start' },
  { name: 'Fastify', mark: /@fastify\/swagger/, port: 3000, specPath: '/documentation/json', server: 'npm start' },
  {
    name: 'Django REST Framework',
    mark: /drf.spectacular/i,
    port: 8000,
    specPath: '/api/schema/',
    server: 'python manage.py runserver --noreload',
  },
  { name: 'FastAPI', mark: /\bfastapi\b/i, port: 8000, specPath: '/openapi.json', server: 'uvicorn main:app' },
  { name: 'Spring Boot', mark: /springdoc/, port: 8080, specPath: '/v3/api-docs', server: './mvnw spring-boot:run' },
];
const MANIFESTS = [
  'package.json',
  'requirements.txt',
  'pyproject.toml',
  'Pipfile',
  'pom.xml',
  'build.gradle',
  'build.gradle.kts',
  'main.py',
];
const NOT_THE_PROJECTS = ['node_modules', 'vendor', 'venv', 'site-packages', 'coverage'].map((name) => `**/${name}/**`);
const MAX_DEPTH = 5;
const MAX_FILES = 5000;
const PEEK_BYTES = 64 * 1024;

/** The start and the end of a file. Sorted keys put a spec's version last. */
function peek(path: string): string {
  try {
    const file = openSync(path, 'r');
    const { size } = fstatSync(file);
    const parts = [0, Math.max(0, size - PEEK_BYTES)].map((position) => {
      const bytes = Buffer.alloc(Math.min(size, PEEK_BYTES));
      return bytes.toString('utf8', 0, readSync(file, bytes, 0, bytes.length, position));
    });
    closeSync(file);
    // UTF-16 has a NUL beside each letter.
    return parts.join('\n').replaceAll('\0', '');
  } catch {
    return '';
  }
}

function isSpec(path: string): boolean {
  const text = peek(path);
  const hasVersion = /(^[\ufeff\ufffd]*|["'])(openapi["']?\s*:\s*["']?3|swagger["']?\s*:\s*["']?2)/m.test(text);
  // A package.json may depend on a package of such a name.
  return path.endsWith('.apib') || (hasVersion && !/(^|\/)package(-lock)?\.json$/.test(path));
}

/** The specs under this folder, the likeliest first. */
export function findSpecs(): string[] {
  const costOf = (path: string): number =>
    path.split('/').length +
    (/openapi|swagger/i.test(path) ? 0 : 2) +
    (/(^|\/)(tests?|fixtures?|examples?|__\w+__|dist|build|target)\//i.test(path) ? 10 : 0);
  const files = glob().globSync('**/*.{yaml,yml,json,apib}', {
    ignore: NOT_THE_PROJECTS,
    deep: MAX_DEPTH,
    followSymbolicLinks: false,
  });
  return files
    .sort()
    .sort((a, b) => costOf(a) - costOf(b))
    .slice(0, MAX_FILES)
    .filter(isSpec);
}

export function findFramework(): Framework | undefined {
  const manifests = MANIFESTS.filter((name) => existsSync(name))
    .map(peek)
    .join('\n');
  return FRAMEWORKS.find(({ mark }) => mark.test(manifests));
}
