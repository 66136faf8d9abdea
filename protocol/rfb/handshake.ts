import { fromUtf8, toUtf8, untilNul } from '../bytes/text.ts';
import type { Size } from '../screen/geometry.ts';
import { type Parsing, take, takeText } from './parsing.ts';

const Security = { none: 1, password: 2 } as const;
const SHARED = 1;
const KEY_BYTES = 8;

export interface RfbOptions {
  /** Only its first eight bytes count. */
  readonly password: string;
  /** DES in ECB mode, without padding. */
  des(key: Uint8Array, blocks: Uint8Array): Uint8Array;
}

/** The server will not go on. The message is its own, and may be empty. */
export class RfbRefusal extends Error {
  override name = 'RfbRefusal';
  readonly reason: 'not-vnc' | 'turned-away' | 'security-unsupported' | 'password-refused';

  constructor(reason: RfbRefusal['reason'], message = '') {
    super(untilNul(message));
    this.reason = reason;
  }
}

/** RFC 6143 7.1 to 7.3, in versions 3.3, 3.7 and 3.8. Returns the screen's size. */
export function* shakeHands(options: RfbOptions, send: (bytes: Uint8Array) => void): Parsing<Size> {
  const [, major, minor] = /^RFB (\d{3})\.(\d{3})\n$/.exec(fromUtf8(yield 12)) ?? [];
  if (!major) throw new RfbRefusal('not-vnc');
  const version = Number(major) > 3 || Number(minor) >= 8 ? 8 : Number(minor) === 7 ? 7 : 3;
  send(toUtf8(`RFB 003.00${version}\n`));

  const offered = yield* readOffers(version);
  if (offered.length === 0) throw new RfbRefusal('turned-away', yield* takeText('refusal'));
  const security = [Security.none, Security.password].find((type) => offered.includes(type));
  if (!security) throw new RfbRefusal('security-unsupported');
  if (version > 3) send(Uint8Array.of(security));

  if (security === Security.password) send(options.des(keyOf(options.password), yield 16));
  if (security === Security.password || version === 8) {
    if ((yield* take(4, 'security result')).u32be() !== 0) throw new RfbRefusal('password-refused');
  }

  send(Uint8Array.of(SHARED));
  const init = yield* take(4 + 16, 'server init');
  const size = { width: init.u16be(), height: init.u16be() };
  yield* takeText('desktop name');
  return size;
}

function* readOffers(version: number): Parsing<number[]> {
  if (version === 3) return [(yield* take(4, 'security type')).u32be()].filter((type) => type !== 0);
  const count = (yield* take(1, 'security types')).u8();
  return [...(yield* take(count, 'security types')).rest()];
}

/** Every server reads the bits of each byte backwards. */
function keyOf(password: string): Uint8Array {
  const mirror = (byte: number) =>
    Number.parseInt([...byte.toString(2).padStart(8, '0')].reverse().join(''), 2);
  const bytes = toUtf8(password);
  return Uint8Array.from({ length: KEY_BYTES }, (_, i) => mirror(bytes[i] ?? 0));
}
