import { TrothError } from './errors.js';

/** Refuses a file of ours that is in another version. A version in quotes is the same version. */
export function checkVersion(given: unknown, current: number, name: string): void {
  const version = typeof given === 'string' && /^\s*\d+(\.0)?\s*$/.test(given) ? Number(given) : given;
  if (version === current) return;
  if (Number.isInteger(version) && Number(version) > current)
    throw new TrothError(
      'usage',
      `${name} has version ${version}, and this Troth reads version ${current}. Upgrade Troth.`,
    );
  throw new TrothError(
    'usage',
    `${name}: "version" is that of the file's format, not of your API. Write "version: ${current}".`,
  );
}
