import { formatAddress, parseAddress } from './address.ts';
import { readRdpFile } from './rdp-file.ts';
import type { Display } from './settings.ts';
import { refuse } from './values.ts';

const DEFAULT_VNC_PORT = 5900;

export const DISPLAY_FORMS = 'host, host:port, [v6]:port, vnc://host:port or a .rdp file';

/** Reads a target as the operator writes it. `locate` turns a file's name into its path. */
export function parseDisplay(text: string, locate: (name: string) => string): Display {
  if (/\.rdp$/i.test(text)) return readRdpFile(locate(text));
  const [, scheme = '', rest = text] = /^(rdp|vnc):\/\/([^/]*)\/?$/i.exec(text) ?? [];
  const isVnc = scheme.toLowerCase() === 'vnc';
  const address =
    parseAddress(rest, isVnc ? DEFAULT_VNC_PORT : undefined) ?? refuse(`Write ${DISPLAY_FORMS}.`);
  return isVnc ? { ...address, protocol: 'vnc' } : address;
}

export const formatDisplay = (display: Display): string =>
  `${display.protocol ? `${display.protocol}://` : ''}${formatAddress(display)}`;
