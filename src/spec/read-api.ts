import { TrothError } from '../support/errors.js';
import { isRecord, own } from '../support/values.js';
import type { SpecFiles } from './files.js';
import type { Api } from './model.js';
import { child, formatLocation, locate, type Place, rootOf, textAt } from './place.js';
import { readOperations } from './read-operations.js';
import { readSecuritySchemes } from './read-security.js';
import { readUnused, readWebhooks } from './read-unused.js';
import { follow, type Reader } from './reader.js';
import { readOpenBases } from './servers.js';
import type { Warn } from './warnings.js';

export function readApi(files: SpecFiles, warn: Warn, format?: Api['format']): Api {
  const at = rootOf(files.entry);
  const reader: Reader = { files, warn, version: versionOf(at, warn), schemas: new Map() };
  if (!isRecord(own(at.value, 'info'))) warn('spec-structure', at, 'the document has no info');
  const securitySchemes = readSecuritySchemes(reader);
  const operations = readOperations(reader, securitySchemes);
  return {
    title: textAt(child(at, 'info'), 'title') ?? files.entry.name,
    format: format ?? (reader.version === '2.0' ? 'Swagger 2' : 'OpenAPI 3'),
    at,
    operations,
    readWebhooks: () => readWebhooks(reader),
    readUnused: () => readUnused(reader, operations),
    securitySchemes,
    openBases: readOpenBases(at),
    follow: (place) => follow(reader, place) ?? place,
    warn,
  };
}

function versionOf(root: Place, warn: Warn): Reader['version'] {
  const key = own(root.value, 'openapi') === undefined ? 'swagger' : 'openapi';
  const declared = textAt(root, key)?.trim();
  const refuse = (at: Place, cause: string): TrothError => {
    const location = locate(at);
    return new TrothError('spec-unreadable', `${formatLocation(location)}${location.line ? ':1' : ''}: ${cause}`);
  };
  if (declared === undefined) {
    if (!isRecord(own(root.value, 'paths'))) {
      const cause = root.value === undefined ? 'the file is empty' : 'it has no "openapi", "swagger" or "paths" key';
      throw refuse(
        root,
        `not an API description: ${cause}. Give an OpenAPI or Swagger document, a Postman collection, an API Blueprint or a pact.`,
      );
    }
    const guess = ['definitions', 'basePath', 'produces'].some((name) => own(root.value, name)) ? '2.0' : '3.0';
    warn('spec-structure', root, `the document names no "openapi" version; it is read as ${guess}`);
    return guess;
  }
  const [, major, minor = '0'] = /^v?(\d+)(?:\.(\d+))?/.exec(declared) ?? [];
  if (major === '2') return '2.0';
  if (major !== '3') {
    throw refuse(child(root, key), `version ${declared} is not supported. Use Swagger 2.0 or OpenAPI 3.0 to 3.2.`);
  }
  if (Number(minor) > 2) warn('spec-structure', child(root, key), `version ${declared} is read as 3.2`);
  return minor === '0' ? '3.0' : minor === '1' ? '3.1' : '3.2';
}
