import { X509Certificate } from 'node:crypto';
import { nodePlatform } from '../../../gateway/sources/rdp/platform.ts';
import { asn1, Tag } from '../../../protocol/bytes/asn1.ts';
import { ProtocolError } from '../../../protocol/bytes/protocol-error.ts';
import { RdpClient } from '../../../protocol/rdp/client.ts';
import { obtainLicence } from '../../../protocol/rdp/connection/licensing.ts';
import { mcsPacket } from '../../../protocol/rdp/connection/mcs.ts';
import { Transport } from '../../../protocol/rdp/connection/transport.ts';
import { Ending } from '../../../protocol/rdp/ending.ts';
import { Sealing } from '../../../protocol/rdp/nla/ntlm.ts';
import { subjectPublicKey } from '../../../protocol/rdp/security/certificates.ts';
import { readRecording } from '../../support/recordings.ts';
import { sharedIsMissing } from '../../support/shared.ts';
import { createCertificate } from '../../support/vrdp-server/certificate.ts';
import { bytes, ignore, u16, u32 } from './bytes.ts';

export const platform = { ...nodePlatform, randomBytes: (count) => new Uint8Array(count).fill(0x55) };
export const refusals = [ProtocolError, Ending];
const credentials = { username: 'User', domain: 'Domain', password: 'Password' };
const newCertificate = async () => new X509Certificate((await createCertificate('fuzz')).cert).raw;

export const indication = (channel, data) => mcsPacket([0x68, 0, 1, channel >> 8, channel, 0x70, 0], data);

/** Looks at the picture after each piece, since bitmaps are decoded only then. */
export function screenWatcher(allow) {
  const watcher = {
    look: ignore,
    resized(framebuffer, catchUp = ignore) {
      allow(2 * framebuffer.bytes.length);
      watcher.look = catchUp;
    },
    damaged: ignore,
    pointerChanged: ignore,
    activated: ignore,
  };
  return watcher;
}

/** When the client starts TLS, the next message is the certificate. */
function connect(options, input, allow) {
  const screen = screenWatcher(allow);
  let awaitsTls = false;
  const startTls = () => {
    awaitsTls = true;
  };
  const client = new RdpClient(
    { platform, security: 'tls', monitor: 1, size: { width: 800, height: 600 }, depth: 24, ...options },
    { ...screen, send: ignore, startTls },
  );
  for (const message of input) {
    const isCertificate = awaitsTls;
    awaitsTls = false;
    if (isCertificate) client.secured(message);
    else client.receive(message);
    screen.look();
  }
}

const openingOf = (name) =>
  readRecording(name)
    .flatMap(({ server, tls }) => server ?? (tls ? Buffer.of() : []))
    .slice(0, 16);

const field = (number, ...parts) => asn1(Tag.context + number, ...parts);
const request = (version, ...fields) => asn1(Tag.sequence, field(0, asn1(Tag.integer, [version])), ...fields);

function logon(version, certificate) {
  const pairs = bytes(u16(2, 2), '4400', u16(7, 8), u32(1, 2), u32(0));
  const challenge = bytes(Buffer.from('NTLMSSP\0'), u32(2, 0, 0, 0xe28a8233, 1, 2, 0, 0, 0, 48), pairs);
  const token = asn1(Tag.sequence, asn1(Tag.sequence, field(0, asn1(Tag.octetString, challenge))));
  const key = subjectPublicKey(certificate);
  const proof =
    version < 5
      ? bytes([key[0] + 1], key.subarray(1))
      : platform.sha256(
          Buffer.from('CredSSP Server-To-Client Binding Hash\0'),
          platform.randomBytes(32),
          key,
        );
  const sealed = new Sealing('server-to-client', platform.randomBytes(16), platform).seal(proof);
  return [
    '03000013 0ed00000000000 0200 0800 02000000',
    certificate,
    request(version, field(1, token)),
    request(version, field(3, asn1(Tag.octetString, sealed))),
  ].map((message) => bytes(message));
}

function licensing(certificate) {
  const blob = (content) => bytes(u16(0, content.length), content);
  return [
    bytes('80000000 01030000', Buffer.alloc(32), u32(1, 2), '4d00', u32(0), blob(u32(1)), blob(certificate)),
    bytes('80000000 02030000', u32(0), blob(Buffer.alloc(10))),
    bytes('80000000 ff030000', u32(7, 2)),
  ];
}

export const rdpConnectionTargets = {
  'rdp-connection': {
    refusals,
    unavailable: sharedIsMissing,
    seededRuns: 80,
    seeds: () => ['display', 'depth-16', 'fixed-mode'].map(openingOf),
    run: (input, allow) => connect({}, input, allow),
  },

  'rdp-key-exchange': {
    refusals,
    unavailable: sharedIsMissing,
    seededRuns: 80,
    seeds() {
      const { clientRandom } = readRecording('standard-security').find((line) => line.clientRandom);
      this.platform = { ...platform, randomBytes: (count) => Buffer.alloc(count, clientRandom, 'hex') };
      return [openingOf('standard-security')];
    },
    run(input, allow) {
      const staticChannels = [{ name: 'vrdpusb', maxMessageBytes: 1024, activated: ignore, receive: ignore }];
      connect({ security: 'standard', platform: this.platform ?? platform, staticChannels }, input, allow);
    },
  },

  'rdp-nla': {
    refusals,
    async seeds() {
      const certificate = await newCertificate();
      return [2, 6].map((version) => logon(version, certificate));
    },
    run: (input, allow) => connect({ credentials }, input, allow),
  },

  'rdp-licensing': {
    refusals,
    async seeds() {
      const x509 = await newCertificate();
      const proprietary = bytes(u32(1, 1, 1, 0, 0, 72, 512, 63, 65_537), Buffer.alloc(64, 0xc5), u32(0, 0));
      return [proprietary, bytes(u32(2, 1, x509.length), x509)].map(licensing);
    },
    run(input) {
      const steps = obtainLicence(
        new Transport(1002, 1003, true, ignore),
        { platform, credentials },
        undefined,
      );
      steps.next();
      for (const message of input) steps.next(indication(1003, message));
    },
  },
};
