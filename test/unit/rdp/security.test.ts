import { constants, privateDecrypt, X509Certificate } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { splitAccount } from '../../../gateway/sources/rdp/account.ts';
import { nodePlatform } from '../../../gateway/sources/rdp/platform.ts';
import { asn1, Tag } from '../../../protocol/bytes/asn1.ts';
import { toUtf8, toUtf16 } from '../../../protocol/bytes/text.ts';
import { Writer } from '../../../protocol/bytes/writer.ts';
import { authenticate } from '../../../protocol/rdp/nla/credssp.ts';
import { md4 } from '../../../protocol/rdp/nla/md4.ts';
import { answerChallenge, Sealing } from '../../../protocol/rdp/nla/ntlm.ts';
import { readServerCertificate, subjectPublicKey } from '../../../protocol/rdp/security/certificates.ts';
import { Rc4 } from '../../../protocol/rdp/security/rc4.ts';
import { applyRsa } from '../../../protocol/rdp/security/rsa.ts';
import { SessionCipher } from '../../../protocol/rdp/security/standard-security.ts';
import { createCertificate } from '../../support/vrdp-server/certificate.ts';

const hex = (bytes) => Buffer.from(bytes).toString('hex');
const pem = await createCertificate('test');
const certificate = new X509Certificate(pem.cert);

describe('the primitives', () => {
  it('agree with RFC 1320 and RFC 6229', () => {
    expect(hex(md4(toUtf8('')))).toBe('31d6cfe0d16ae931b73c59d7e0c089c0');
    expect(hex(md4(toUtf8('1234567890'.repeat(8))))).toBe('e33b4ddc9c38f2199c3e7b164fcc0536');
    expect(hex(new Rc4(Uint8Array.of(1, 2, 3, 4, 5)).apply(new Uint8Array(8)))).toBe('b2396305f03dc027');
  });

  it('encrypt for the last key of an X.509 chain as OpenSSL decrypts', () => {
    const chain = new Writer().u32(2).u32(2).u32(1).u8(0).u32(certificate.raw.length).bytes(certificate.raw);
    const encrypted = applyRsa(toUtf8('secret'), readServerCertificate(chain.finish()));
    const number = Buffer.from(encrypted.subarray(0, -8)).reverse();
    const plain = privateDecrypt({ key: pem.key, padding: constants.RSA_NO_PADDING }, number).reverse();
    expect(plain.toString().replace(/\0+$/, '')).toBe('secret');
  });

  it('notice a changed bit under Standard Security', () => {
    const [client, server] = ['client', 'server'].map(
      (end) => new SessionCipher(end, new Uint8Array(32).fill(1), new Uint8Array(32).fill(2), nodePlatform),
    );
    expect(client.open(server.seal(toUtf8('one')))).toEqual(toUtf8('one'));
    const sealed = server.seal(toUtf8('two'));
    sealed[9] ^= 1;
    expect(() => client.open(sealed)).toThrow('signature is wrong');
  });
});

describe('Network Level Authentication', () => {
  const credentials = { username: 'User', domain: 'Domain', password: 'Password' };
  const sessionKey = new Uint8Array(16).fill(0x55);
  const platform = { ...nodePlatform, randomBytes: (count) => new Uint8Array(count).fill(0x55) };
  const header = new Writer().bytes(toUtf8('NTLMSSP\0')).u32(2).zeros(8).u32(0xe28a8233).zeros(16);
  const challenge = header.u16(4).u16(4).u32(48).u32(0).finish();
  const field = (number, ...parts) => asn1(Tag.context + number, ...parts);
  const request = (version, ...fields) =>
    asn1(Tag.sequence, field(0, asn1(Tag.integer, [version])), ...fields);

  /** Plays a server that knows the password, and proves `key`. Returns all that the client sent. */
  function logOn(version, key) {
    const sent = [];
    const steps = authenticate(credentials, certificate.raw, platform, (bytes) => sent.push(bytes));
    const token = field(
      1,
      asn1(Tag.sequence, asn1(Tag.sequence, field(0, asn1(Tag.octetString, challenge)))),
    );
    const proof =
      version < 5
        ? Uint8Array.of(key[0] + 1, ...key.subarray(1))
        : platform.sha256(toUtf8('CredSSP Server-To-Client Binding Hash\0'), platform.randomBytes(32), key);
    const sealed = new Sealing('server-to-client', sessionKey, platform).seal(proof);
    try {
      steps.next();
      steps.next(request(version, token));
      steps.next(request(version, field(3, asn1(Tag.octetString, sealed))));
    } catch (error) {
      sent.push(error.message);
    }
    return sent;
  }

  it('seals as MS-NLMP 4.2.4.4 shows', () => {
    const { outgoing } = answerChallenge(challenge, credentials, platform);
    expect(hex(outgoing.seal(toUtf16('Plaintext')))).toBe(
      '010000007fb38ec5c55d49760000000054e50165bf1936dc996020c1811b0f06fb5f',
    );
  });

  it.each([
    ['straußé', 'STRAUßÉ'],
    ['ıµſﬁÿж𐐨', 'ıµſﬁŸЖ𐐨'],
  ])('upper-cases %s one letter for one, as %s', (username, capitals) => {
    const message = Buffer.from(
      answerChallenge(challenge, { ...credentials, username }, platform).authenticate,
    );
    const response = message.subarray(message.readUInt32LE(24)).subarray(0, message.readUInt16LE(20));
    const key = platform.hmacMd5(md4(toUtf16('Password')), toUtf16(`${capitals}Domain`));
    expect(hex(response.subarray(0, 16))).toBe(
      hex(platform.hmacMd5(key, new Uint8Array(8), response.subarray(16))),
    );
  });

  it.each([2, 6])('sends the password only to the holder of the TLS key, at version %i', (version) => {
    const key = certificate.publicKey.export({ type: 'pkcs1', format: 'der' });
    expect(hex(subjectPublicKey(certificate.raw))).toBe(hex(key));
    expect(logOn(version, key)[2]).toBeInstanceOf(Uint8Array);
    expect(logOn(version, Uint8Array.of(...key, 0)).slice(2)).toEqual([
      expect.stringMatching(/does not hold the key/),
    ]);
  });
});

describe('a user name', () => {
  it.each([
    ['OFFICE\\alice', '', 1, ['OFFICE', 'alice', 1]],
    ['alice@example.com', '', 1, ['', 'alice@example.com', 1]],
    ['@2\\alice', '', 1, ['', 'alice', 2]],
    ['OFFICE@2\\alice', '', 3, ['OFFICE', 'alice', 3]],
    ['alice', 'OFFICE@2', 1, ['OFFICE', 'alice', 2]],
    ['alice', 'OFFICE@999', 1, ['OFFICE@999', 'alice', 1]],
  ])('%s with domain "%s" on monitor %i', (username, domain, requested, expected) => {
    const { credentials, monitor } = splitAccount({ username, domain, password: '' }, requested);
    expect([credentials.domain, credentials.username, monitor]).toEqual(expected);
  });
});
