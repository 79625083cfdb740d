import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { folder } from './index.js';

/** A self-signed certificate for 127.0.0.1, which is its own CA. */
export function certificate() {
  const [keyPath, certPath] = ['key.pem', 'cert.pem'].map((name, _, __, root = folder()) => join(root, name));
  const options =
    '-x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -days 1 -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', ['req', ...options.split(' '), '-keyout', keyPath, '-out', certPath], { stdio: 'ignore' });
  return { keyPath, certPath, key: readFileSync(keyPath), cert: readFileSync(certPath) };
}
