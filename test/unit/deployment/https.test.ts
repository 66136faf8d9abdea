import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { readFileSync, renameSync, symlinkSync } from 'node:fs';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { WebSocket } from 'ws';
import { loadConfig } from '../../../gateway/config/load.ts';
import { dateProblem, readKeyPair } from '../../../gateway/core/http/certificate.ts';
import { issueCertificate, openssl } from '../../support/certificates.ts';
import { lacks } from '../../support/programs.ts';
import { scratchFolder } from '../../support/scratch.ts';
import { ask, deploy, dial } from './rig.ts';

describe.skipIf(lacks('openssl'))('built-in HTTPS', () => {
  const read = (path) => readFileSync(path, 'utf8');
  let scratch;
  let root;
  let issuer;
  let first;
  let second;
  beforeAll(() => {
    scratch = scratchFolder();
    root = issueCertificate(scratch, 'root');
    issuer = issueCertificate(scratch, 'issuer', { issuer: root });
    [first, second] = ['first', 'second'].map((name) => issueCertificate(scratch, name, { issuer }));
    for (const { cert } of [first, second])
      scratch.save(cert.slice(scratch.path().length), read(cert) + read(issuer.cert));
  });
  afterAll(() => scratch.close());

  it('serves the chain, and follows a renewal by symbolic links with sockets left open', async () => {
    const tls = { cert: scratch.path('live.crt'), key: scratch.path('live.key') };
    const turn = (part, pair) => {
      symlinkSync(pair[part], scratch.path('next'));
      renameSync(scratch.path('next'), tls[part]);
    };
    turn('cert', first);
    turn('key', first);
    const { gateway } = await deploy({ tls });
    const options = { ca: read(root.cert), headers: gateway.headers };
    const served = async () => (await ask(`${gateway.origin}/healthz`, options)).peer.subject.CN;
    const socket = new WebSocket(`${gateway.origin}/api/events`, options);
    await once(socket, 'message');
    expect(await served()).toBe('first');
    const { headers } = await ask(`${gateway.origin}/?token=${gateway.token}`, options);
    expect(headers['set-cookie'][0]).toContain('; Secure');
    expect((await ask(`${gateway.origin}/metrics`, options)).body).toMatch(/expiry_timestamp_seconds \d{10}/);
    const insecurePage = { ...options, headers: { origin: gateway.origin.replace('https', 'http') } };
    expect((await ask(`${gateway.origin}/healthz`, insecurePage)).status).toBe(403);

    turn('cert', second);
    await expect.poll(gateway.log).toMatch(/is not the key.*certificate not reloaded/);
    expect(await served()).toBe('first');
    turn('key', second);
    await expect.poll(served).toBe('second');
    socket.ping();
    await once(socket, 'pong');

    const beforeHandshake = await dial(gateway);
    await gateway.close();
    expect(await beforeHandshake.answer).toBe('');
  });

  it('reads one file for both, what Windows saved, and encrypted keys', () => {
    const both = read(first.key) + read(first.cert);
    const files = [
      both,
      `\ufeff${both.replaceAll('\n', ' \r\n')}`,
      Buffer.from(`\ufeff${both}`, 'utf16le'),
      both.replaceAll(/^/gm, '  ').trimEnd(),
      openssl('pkey', '-in', first.key, '-aes128', '-passout', 'pass:sesame') + read(first.cert),
      openssl('ec', '-in', first.key, '-aes128', '-passout', 'pass:sesame') + read(first.cert),
    ];
    for (const content of files) {
      const path = scratch.save('both.pem', content);
      expect(readKeyPair({ cert: path, key: path, passphrase: 'sesame' }).leaf.subject).toBe('CN=first');
    }
  });

  it('names the file and the cause when a pair cannot be used', () => {
    const locked = scratch.save('locked', openssl('pkey', '-in', first.key, '-aes128', '-passout', 'pass:a'));
    const damaged = (path) => scratch.save('cut', read(path).replace(/\n.{20}/, '\n'));
    const refuses = (files, message) => expect(() => readKeyPair({ ...first, ...files })).toThrow(message);
    refuses({ cert: scratch.path('absent') }, /absent cannot be read: it does not exist/);
    refuses({ cert: first.key, key: first.cert }, /first.key holds no PEM certificate.*swapped/);
    refuses({ key: scratch.save('empty', '') }, /empty holds no PEM private key/);
    refuses({ key: second.key }, /second.key is not the key of the first certificate in .*first.crt/);
    refuses({ cert: scratch.save('der', new X509Certificate(read(first.cert)).raw) }, /der is DER/);
    refuses({ key: scratch.save('der', openssl('pkey', '-in', first.key, '-outform', 'der')) }, /der is DER/);
    refuses({ cert: damaged(first.cert) }, /cut is damaged/);
    refuses({ key: damaged(first.key) }, /cut is damaged/);
    refuses({ key: locked }, /locked is encrypted.*passphrase/);
    refuses({ key: locked, passphrase: 'b' }, /locked is encrypted/);
    refuses(issueCertificate(scratch, 'weak', { key: 'rsa:512' }), /weak.crt cannot be used.*too small/);
  });

  it('warns of dates only when a renewal is overdue', () => {
    const { leaf } = readKeyPair(first);
    const onDay = (day) => dateProblem(leaf, Date.now() + day * 86_400_000);
    expect(onDay(-1)).toMatch(/not valid before/);
    expect(onDay(70)).toBeUndefined();
    expect(onDay(85)).toMatch(/expires on/);
    expect(onDay(91)).toMatch(/expired on/);
  });

  it('may listen beyond loopback, and needs both files', () => {
    const load = (listen) => loadConfig(scratch.config({ listen })[1], []);
    expect(load({ host: '0.0.0.0', tls: first }).listen.tls).toEqual(first);
    expect(() => load({ tls: { cert: first.cert } })).toThrow(/listen.tls.key: This key is missing/);
  });
});
