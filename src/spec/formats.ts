/** Formats that are enforced. */
const CHECKED_FORMATS = [
  'byte',
  'base64url',
  'date',
  'date-time',
  'date-time-local',
  'duration',
  'email',
  'hostname',
  'http-date',
  'idn-email',
  'idn-hostname',
  'int8',
  'int16',
  'int32',
  'int64',
  'ipv4',
  'ipv6',
  'iri',
  'iri-reference',
  'json-pointer',
  'regex',
  'relative-json-pointer',
  'time',
  'time-local',
  'uint8',
  'uint16',
  'uint32',
  'uint64',
  'uri',
  'uri-reference',
  'uri-template',
  'url',
  'uuid',
] as const;

export type CheckedFormat = (typeof CHECKED_FORMATS)[number];

/** Formats that describe a value and forbid none. */
const DESCRIPTIVE_FORMATS = ['binary', 'commonmark', 'decimal', 'double', 'float', 'html', 'password'];

export function isCheckedFormat(format: string): format is CheckedFormat {
  return (CHECKED_FORMATS as readonly string[]).includes(format);
}

export function isKnownFormat(format: string): boolean {
  return isCheckedFormat(format) || DESCRIPTIVE_FORMATS.includes(format);
}
