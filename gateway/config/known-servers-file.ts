import { isMap, isNode, LineCounter, parseDocument } from 'yaml';
import { z } from 'zod';
import { refuse } from './config-error.ts';
import { readTextFile } from './text-file.ts';

const VERSION = 1;
const MAX_BYTES = 16 * 1024 * 1024;

/** As Node prints one, however it was typed. What is no fingerprint stays, and matches no certificate. */
function tidyFingerprint(text: string): string {
  const digits = text.replaceAll(/[:\s]/g, '').toUpperCase();
  return /^[\dA-F]{64}$/.test(digits) ? digits.match(/../g)!.join(':') : text;
}

const server = z.union([
  z.object({ sha256: z.string() }).transform(({ sha256 }) => tidyFingerprint(sha256)),
  z.object({ withoutTls: z.literal(true) }).transform(() => null),
]);
const file = z.object({
  version: z.literal([VERSION, String(VERSION)]),
  servers: z.record(z.string(), server),
});

/** Each server's fingerprint, or null for the consent to do without TLS. Refuses what it cannot read whole. */
export function readKnownServersFile(path: string): Map<string, string | null> {
  const text = readTextFile(path, { maxBytes: MAX_BYTES });
  // As YAML, which knows its lines, and forgives the comma that is left when an entry is deleted by hand.
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, uniqueKeys: false, logLevel: 'error' });
  const fail = (offset: number, problem: string) =>
    refuse(
      `${path}, line ${lineCounter.linePos(offset).line}: ${problem} Repair the file, or delete it to trust every server anew.`,
    );
  if (document.errors[0]) fail(document.errors[0].pos[0], 'This is not JSON.');

  let content: unknown;
  try {
    content = isMap(document.contents) ? document.toJS({ maxAliasCount: 0 }) : undefined;
  } catch {}
  if (Object(content).version > VERSION) {
    refuse(`${path} is from a newer vrdp-web. Upgrade, or choose another --data-dir.`);
  }
  const { data, error } = file.safeParse(content);
  if (data) return new Map(Object.entries(data.servers));
  const place = error.issues[0]!.path;
  const node = document.getIn(place, true);
  return fail(
    (isNode(node) && node.range?.[0]) || 0,
    place.length > 1
      ? 'A server has { "sha256": "FINGERPRINT" } or { "withoutTls": true }.'
      : `The file has "version": ${VERSION} and "servers".`,
  );
}
