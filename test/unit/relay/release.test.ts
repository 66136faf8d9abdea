import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { PERMISSIONS } from '../../../protocol/relay/permission.ts';
import { seededRandom } from '../../support/pictures.ts';
import { checkOutRelease, releaseIsMissing } from '../../support/release.ts';

const TRIES = 2000;

/** By type. */
async function messagesIn(folder) {
  const files = readdirSync(folder, { recursive: true }).filter((name) => name.endsWith('messages.ts'));
  const modules = await Promise.all(files.map((name) => import(join(folder, name))));
  const messages = modules.flatMap(Object.values).filter((each) => each?.encode && each.decode);
  return new Map(messages.map((message) => [message.type, message]));
}

/** Bytes that are mostly 0, and so often make lengths, flags and choices that are valid. */
function* samplesOf(message) {
  const random = seededRandom(message.type);
  for (let tries = 0; tries < TRIES; tries++) {
    try {
      yield message.decode(Uint8Array.from({ length: 96 }, () => (random(6) === 0 ? 1 + random(3) : 0)));
    } catch {
      // Not such a message.
    }
  }
}

describe.skipIf(releaseIsMissing)("the release's codec", () => {
  let release;
  let then;
  let now;
  beforeAll(async () => {
    release = checkOutRelease();
    then = await messagesIn(release.path('protocol'));
    now = await messagesIn(fileURLToPath(new URL('../../../protocol', import.meta.url)));
  });
  afterAll(() => release.close());

  it("and today's understand each other in every released message", () => {
    expect(then.size).toBeGreaterThan(50);
    for (const [type, released] of then) {
      const samples = [...samplesOf(released)].slice(0, 50);
      expect(samples, released.name).not.toEqual([]);
      const current = now.get(type);
      for (const values of samples) {
        const understood = current.decode(released.encode(values));
        expect(released.decode(current.encode(understood)), released.name).toEqual(values);
      }
    }
  });

  it('hears only of the permissions that it knows', async () => {
    const known = (await import(release.path('protocol/relay/permission.ts'))).PERMISSIONS;
    const opened = now.get(0x01).encode({ permissions: [...PERMISSIONS, 'unheard-of'], security: 'tls' });
    expect(then.get(0x01).decode(opened).permissions).toEqual(known);
    expect(now.get(0x01).decode(opened).permissions).toEqual(PERMISSIONS);
  });
});
