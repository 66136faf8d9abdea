import { execFileSync } from 'node:child_process';

export const openssl = (...args) => execFileSync('openssl', args, { stdio: 'pipe' });

/** Writes NAME.crt and NAME.key for loopback into a scratch folder; self-signed unless there is an `issuer`. */
export function issueCertificate(scratch, name, { issuer, key: kind = 'ec' } = {}) {
  const files = { cert: scratch.path(`${name}.crt`), key: scratch.path(`${name}.key`) };
  openssl(
    ...['req', '-x509', '-nodes', '-days', '90', '-subj', `/CN=${name}`, '-newkey', kind],
    ...(kind === 'ec' ? ['-pkeyopt', 'ec_paramgen_curve:P-256'] : []),
    ...(issuer ? ['-CA', issuer.cert, '-CAkey', issuer.key] : []),
    ...['-addext', 'subjectAltName=DNS:localhost,IP:127.0.0.1', '-out', files.cert, '-keyout', files.key],
  );
  return files;
}
