import { fromUtf8, plainLine, toUtf8, untilNul } from '../bytes/text.ts';
import type { Size } from '../screen/geometry.ts';
import { type Parsing, take, takeText } from './parsing.ts';
import { PixelFormat } from './pixel-format.ts';

const Security = { none: 1, password: 2 } as const;
const Result = { ok: 0, tooManyAttempts: 2 } as const;
const SHARED = 1;
const KEY_BYTES = 8;
const PIXEL_FORMAT_BYTES = 16;
/** macOS calls its 3.8 so. Any other unknown version, such as UltraVNC's 3.16, is 3.3. */
const APPLE_MINOR = 889;

/** One code stands for a wrong password and for any other refusal. Only the server's words tell them apart. */
const blamesPassword = (reason: string) =>
  reason === '' || (/auth?en|passwor/i.test(reason) && !/too many|no password|not set/i.test(reason));

/** What the client waits for: the kinds of security, the verdict on its password, or to be let in. */
export type RfbStage = 'negotiating' | 'password' | 'admission' | 'open';

interface ServerInit {
  readonly size: Size;
  readonly pixelFormat: PixelFormat;
  readonly name: string;
}

export interface RfbOptions {
  /** Only its first eight bytes count. Without one, none is tried. */
  readonly password: string | undefined;
  /** DES in ECB mode, without padding. */
  des(key: Uint8Array, blocks: Uint8Array): Uint8Array;
}

/** The server will not go on. The message is its own, and may be empty. */
export class RfbRefusal extends Error {
  override name = 'RfbRefusal';
  readonly reason:
    | 'not-vnc'
    | 'turned-away'
    | 'security-unsupported'
    | 'password-wanted'
    | 'password-refused';

  constructor(reason: RfbRefusal['reason'], message = '') {
    super(plainLine(untilNul(message)));
    this.reason = reason;
  }
}

/** RFC 6143 7.1 to 7.3, in versions 3.3, 3.7 and 3.8. */
export function* shakeHands(
  { password, des }: RfbOptions,
  send: (bytes: Uint8Array) => void,
  enter: (stage: RfbStage) => void,
): Parsing<ServerInit> {
  const version = yield* readVersion();
  send(toUtf8(`RFB 003.00${version}\n`));

  const offered = yield* readOffers(version);
  if (offered.length === 0) throw new RfbRefusal('turned-away', yield* takeText('refusal'));
  const security = [Security.none, Security.password].find((type) => offered.includes(type));
  if (!security) throw new RfbRefusal('security-unsupported');
  const withPassword = security === Security.password;
  if (withPassword && password === undefined) throw new RfbRefusal('password-wanted');
  if (version > 3) send(Uint8Array.of(security));

  if (withPassword) send(des(keyOf(password!), yield 16));
  enter(withPassword ? 'password' : 'admission');
  if (withPassword || version === 8) yield* readResult(version, withPassword);
  enter('admission');

  send(Uint8Array.of(SHARED));
  const init = yield* take(4 + PIXEL_FORMAT_BYTES, 'server init');
  const size = { width: init.u16be(), height: init.u16be() };
  return { size, pixelFormat: PixelFormat.choose(init.rest()), name: yield* takeText('desktop name') };
}

/** The minor version to speak. */
function* readVersion(): Parsing<number> {
  const [, major, minor] = /^RFB (\d{3})\.(\d{3})\n$/.exec(fromUtf8(yield 12))?.map(Number) ?? [];
  if (major === undefined) throw new RfbRefusal('not-vnc');
  if (major > 3 || minor === APPLE_MINOR) return 8;
  return minor === 7 || minor === 8 ? minor : 3;
}

function* readResult(version: number, withPassword: boolean): Parsing {
  const result = (yield* take(4, 'security result')).u32be();
  if (result === Result.ok) return;
  if (result === Result.tooManyAttempts) throw new RfbRefusal('turned-away', 'too many attempts');
  const reason = version === 8 ? yield* takeText('refusal') : '';
  throw new RfbRefusal(withPassword && blamesPassword(reason) ? 'password-refused' : 'turned-away', reason);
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
