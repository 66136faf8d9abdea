import { existsSync } from 'node:fs';
import { isIPv6 } from 'node:net';
import { checkHost, formatAddress, parseAddress } from './address.ts';
import { refuse } from './config-error.ts';
import { readRdpFile } from './rdp-file.ts';
import type { Display } from './settings.ts';

const DEFAULT_VNC_PORT = 5900;

export const DISPLAY_FORMS = 'host, host:port, [v6]:port, vnc://host:port or a .rdp file';

/** Reads a target as the operator writes it. `locate` turns a file's name into its path. */
export function parseDisplay(text: string, locate: (name: string) => string): Display {
  if (/\.rdp$/i.test(text)) return readRdpFile(locate(text));
  // A private domain may have such an ending too, as in desk7.vdi.
  const isFile = (ending: RegExp) => ending.test(text) && existsSync(locate(text));
  if (/\.(?:ya?ml|json|toml)$/i.test(text) || isFile(/\.(?:conf|cfg|ini)$/i)) {
    refuse('This looks like a configuration file, not a host. Give it with --config.');
  }
  if (isFile(/\.(?:vbox|vdi|ova|iso|vnc|txt|vrdprec)$/i) || /^(?:true|false|yes|no|on|off)$/i.test(text)) {
    refuse(`This is not a host. Write ${DISPLAY_FORMS}.`);
  }
  const [, scheme = '', rest = text] = /^(rdp|vnc):\/\/([^/]*)\/?$/i.exec(text) ?? [];
  if (isIPv6(rest) && /[^:]:(?:3389|5900)$/.test(rest)) {
    refuse('Put an IPv6 address in brackets, to tell it from its port: [::1]:3389.');
  }
  const isVnc = scheme.toLowerCase() === 'vnc';
  const address =
    (isVnc ? parseAddress(withVncPort(rest), DEFAULT_VNC_PORT) : parseAddress(rest)) ??
    refuse(`Write ${DISPLAY_FORMS}.`);
  checkHost(address.host);
  return isVnc ? { ...address, protocol: 'vnc' } : address;
}

/** As VNC viewers read it: `host:1` is display 1, and `host::1` is port 1. Nobody has a display 80. */
const withVncPort = (text: string) =>
  text.replace(/^([^:]+|\[.+\])(::?)(\d+)$/, (whole, host, colons, digits) => {
    if (isIPv6(whole)) return whole;
    const isDisplay = colons === ':' && Number(digits) < 100 && digits !== '80';
    return `${host}:${Number(digits) + (isDisplay ? DEFAULT_VNC_PORT : 0)}`;
  });

export const formatDisplay = (display: Display): string =>
  `${display.protocol ? `${display.protocol}://` : ''}${formatAddress(display)}`;
