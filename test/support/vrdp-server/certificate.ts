import { generateKeyPair, randomBytes, sign, X509Certificate } from 'node:crypto';
import { promisify } from 'node:util';
import { asn1, Tag } from '../../../protocol/bytes/asn1.ts';

const SHA1_WITH_RSA = Buffer.from('2a864886f70d010105', 'hex');
const COMMON_NAME = Buffer.from('550403', 'hex');
const VALID_YEARS = 10;

/** A PEM pair like the one that VirtualBox writes for a VM: self-signed X.509 v1, RSA 2048, SHA-1, no SAN. */
export async function createCertificate(vmName: string): Promise<{ cert: string; key: string }> {
  const { publicKey, privateKey } = await promisify(generateKeyPair)('rsa', { modulusLength: 2048 });
  const algorithm = asn1(Tag.sequence, asn1(Tag.objectId, SHA1_WITH_RSA), asn1(Tag.null));
  const attribute = asn1(Tag.sequence, asn1(Tag.objectId, COMMON_NAME), asn1(Tag.utf8, Buffer.from(vmName)));
  const name = asn1(Tag.sequence, asn1(Tag.set, attribute));
  const year = new Date().getUTCFullYear();

  // RFC 5280 4.1; version 1 is the absence of the version field.
  const body = asn1(
    Tag.sequence,
    asn1(Tag.integer, [1], randomBytes(8)),
    algorithm,
    name,
    asn1(Tag.sequence, startOfYear(year), startOfYear(year + VALID_YEARS)),
    name,
    publicKey.export({ type: 'spki', format: 'der' }),
  );
  const signature = asn1(Tag.bitString, [0], sign('sha1', body, privateKey));
  return {
    cert: new X509Certificate(asn1(Tag.sequence, body, algorithm, signature)).toString(),
    key: privateKey.export({ type: 'pkcs8', format: 'pem' }).toString(),
  };
}

const startOfYear = (year: number) => asn1(Tag.generalizedTime, Buffer.from(`${year}0101000000Z`));
