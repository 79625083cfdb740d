import { wordsOf } from '../schema/generate/names.js';

const CREDENTIAL =
  /(^|_)(auth|authorization|password|passwd|pwd|passphrase|secret|token|credentials?|signature|session|session_?id|sid|(api|access|secret|private|subscription|licen[cs]e|auth|app|client)_?key)$/;
const CURSOR = /(^|_)(page|next|continuation|cursor|sync|pagination)_/;

/** Whether a header, a parameter or a field holds a credential, by its name. A partition key or a page token does not. */
export const isCredentialName = (name: string): boolean =>
  CREDENTIAL.test(wordsOf(name)) && !CURSOR.test(wordsOf(name));
