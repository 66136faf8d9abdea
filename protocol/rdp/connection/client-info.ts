import { toUtf16 } from '../../bytes/text.ts';
import { Writer } from '../../bytes/writer.ts';
import type { RdpOptions } from '../options.ts';

/** VirtualBox lets a client follow the guest's size only with this, code page 0 and flags below 0x4000. */
const FOLLOWING_DIRECTORY = 'C:\\WINNT\\System32\\mstscax.dll';

const Flag = {
  mouse: 0x01,
  disableCtrlAltDel: 0x02,
  autoLogon: 0x08,
  unicode: 0x10,
  maximizeShell: 0x20,
  windowsKey: 0x100,
} as const;
const USUAL_FLAGS = Flag.mouse | Flag.disableCtrlAltDel | Flag.unicode | Flag.maximizeShell | Flag.windowsKey;
const IP_V4 = 2;
const TIME_ZONE_BYTES = 172;
const FONT_SMOOTHING = 0x80;

/** MS-RDPBCGR 2.2.1.11.1.1, with the extended part that VirtualBox insists on. */
export function clientInfo({ credentials, monitor, fixed }: RdpOptions): Uint8Array {
  const { domain = '', username = '', password = '' } = credentials ?? {};
  const [shell, workingDirectory] = ['', ''];
  const texts = [monitor > 1 ? `${domain}@${monitor}` : domain, username, password, shell, workingDirectory];

  const info = new Writer(512).u32(0).u32(USUAL_FLAGS | (password ? Flag.autoLogon : 0));
  for (const text of texts) info.u16(text.length * 2);
  for (const text of texts) info.bytes(toUtf16(`${text}\0`));

  info.u16(IP_V4);
  for (const text of ['0.0.0.0', fixed ? '' : FOLLOWING_DIRECTORY]) {
    const bytes = toUtf16(`${text}\0`);
    info.u16(bytes.length).bytes(bytes);
  }
  const [sessionId, reconnectCookieBytes] = [0, 0];
  return info.zeros(TIME_ZONE_BYTES).u32(sessionId).u32(FONT_SMOOTHING).u16(reconnectCookieBytes).finish();
}
