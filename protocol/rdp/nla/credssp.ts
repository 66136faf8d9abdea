import { concat, sameBytes } from '../../bytes/arrays.ts';
import { asn1, readElement, readTagged, Tag } from '../../bytes/asn1.ts';
import { ProtocolError } from '../../bytes/protocol-error.ts';
import { Reader } from '../../bytes/reader.ts';
import { toUtf8, toUtf16 } from '../../bytes/text.ts';
import type { Credentials } from '../../relay/session-messages.ts';
import type { Step } from '../connection/step.ts';
import { Ending } from '../ending.ts';
import type { Platform } from '../platform.ts';
import { subjectPublicKey } from '../security/certificates.ts';
import { answerChallenge, NEGOTIATE } from './ntlm.ts';

const VERSION = 6;
const FIRST_VERSION_WITH_NONCE = 5;
const NONCE_BYTES = 32;
const PASSWORD_CREDENTIALS = 1;
const STRUCTURE = 'CredSSP message';

/** The fields of a TSRequest (MS-CSSP 2.2.1). */
const Field = { version: 0, tokens: 1, credentials: 2, keyProof: 3, error: 4, nonce: 5 } as const;

/**
 * Network Level Authentication (MS-CSSP 3.1.5). The password leaves only after the server has proved
 * that it knows the account and holds the key of this TLS connection.
 */
export function* authenticate(
  credentials: Credentials,
  certificate: Uint8Array,
  platform: Platform,
  send: (bytes: Uint8Array) => void,
): Step<void> {
  send(request(tokens(NEGOTIATE)));
  const challenge = readRequest(yield 'der');
  const version = readInteger(challenge(Field.version));
  const ntlm = answerChallenge(readToken(challenge(Field.tokens)), credentials, platform);

  const nonce = version >= FIRST_VERSION_WITH_NONCE ? platform.randomBytes(NONCE_BYTES) : undefined;
  const proofs = keyProofs(subjectPublicKey(certificate), nonce, platform);
  send(
    request(
      tokens(ntlm.authenticate),
      octets(Field.keyProof, ntlm.outgoing.seal(proofs.client)),
      nonce ? octets(Field.nonce, nonce) : [],
    ),
  );

  const answer = readRequest(yield 'der')(Field.keyProof);
  if (!sameBytes(ntlm.incoming.open(readTagged(answer, Tag.octetString, STRUCTURE).rest()), proofs.server)) {
    throw new ProtocolError(STRUCTURE, 'the server does not hold the key of this TLS connection');
  }
  send(request(octets(Field.credentials, ntlm.outgoing.seal(passwordCredentials(credentials)))));
}

function keyProofs(key: Uint8Array, nonce: Uint8Array | undefined, { sha256 }: Platform) {
  if (!nonce) return { client: key, server: concat([key[0]! + 1], key.subarray(1)) };
  const hash = (direction: string) => sha256(toUtf8(`CredSSP ${direction} Binding Hash\0`), nonce, key);
  return { client: hash('Client-To-Server'), server: hash('Server-To-Client') };
}

const integer = (field: number, value: number) => asn1(Tag.context + field, asn1(Tag.integer, [value]));

const octets = (field: number, bytes: Uint8Array) => asn1(Tag.context + field, asn1(Tag.octetString, bytes));

const request = (...fields: ArrayLike<number>[]) =>
  asn1(Tag.sequence, integer(Field.version, VERSION), ...fields);

const tokens = (token: Uint8Array) =>
  asn1(Tag.context + Field.tokens, asn1(Tag.sequence, asn1(Tag.sequence, octets(0, token))));

/** MS-CSSP 2.2.1.2 */
function passwordCredentials({ domain, username, password }: Credentials): Uint8Array {
  const texts = [domain, username, password].map((text, field) => octets(field, toUtf16(text)));
  return asn1(Tag.sequence, integer(0, PASSWORD_CREDENTIALS), octets(1, asn1(Tag.sequence, ...texts)));
}

/** Returns the way to the fields that the message must have. */
function readRequest(bytes: Uint8Array): (field: number) => Reader {
  const sequence = readTagged(new Reader(bytes, STRUCTURE), Tag.sequence, STRUCTURE);
  const fields = new Map<number, Reader>();
  while (sequence.remaining > 0) {
    const { tag, content } = readElement(sequence, STRUCTURE);
    fields.set(tag - Tag.context, content);
  }
  const error = fields.get(Field.error);
  const status = error ? readInteger(error) : 0;
  if (status !== 0) throw new Ending('logon-refused', status);

  return (field) => {
    const content = fields.get(field);
    if (!content) throw sequence.error(`lacks field ${field}`);
    return content;
  };
}

const readInteger = (field: Reader) =>
  readTagged(field, Tag.integer, STRUCTURE)
    .rest()
    .reduce((value, byte) => ((value << 8) | byte) >>> 0, 0);

const readToken = (field: Reader) =>
  [Tag.sequence, Tag.sequence, Tag.context, Tag.octetString]
    .reduce((outer, tag) => readTagged(outer, tag, STRUCTURE), field)
    .rest();
