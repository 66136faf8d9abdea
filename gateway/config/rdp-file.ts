import { basename } from 'node:path';
import { checkHost, parseAddress } from './address.ts';
import { ConfigError } from './config-error.ts';
import type { Display } from './settings.ts';
import { readTextFile } from './text-file.ts';

/**
 * What a Remote Desktop file says of where to connect. Each line is `name:type:value`. Its password is
 * encrypted for one Windows account, so the page asks for that.
 */
export function readRdpFile(path: string): Display {
  // mstsc saves UTF-16. Older tools save their code page, in which an address still reads the same.
  const lines = readTextFile(path, { codePage: 'windows-1252' }).split('\n');
  const settings = new Map<string, { value: string; line: number }>();
  for (const [index, text] of lines.entries()) {
    const [, name, value] = /^([^:]+):\s*[sib]\s*:(.*)$/i.exec(text) ?? [];
    if (name && value?.trim())
      settings.set(name.trim().toLowerCase(), { value: value.trim(), line: index + 1 });
  }

  const written = settings.get('alternate full address') ?? settings.get('full address');
  if (!written)
    throw new ConfigError(`${path} names no server. Add a line such as "full address:s:host:3389".`);
  const port = settings.get('server port')?.value;
  const address = parseAddress(written.value, port === undefined ? undefined : Number(port));
  if (!address) {
    throw new ConfigError(
      `${path}, line ${written.line}: write host, host:port or [v6]:port, with a port up to 65535.`,
    );
  }
  try {
    checkHost(address.host);
  } catch (error) {
    throw new ConfigError(`${path}, line ${written.line}: ${(error as Error).message}`);
  }
  if (settings.has('gatewayhostname') && settings.get('gatewayusagemethod')?.value === '1') {
    throw new ConfigError(
      `${path} connects through a Remote Desktop Gateway, which vrdp-web cannot. Give the server's own address.`,
    );
  }

  const username = settings.get('username')?.value;
  const domain = settings.get('domain')?.value;
  return {
    ...address,
    name: basename(path).replace(/\.rdp$/i, ''),
    username: username && domain && !/[\\@]/.test(username) ? `${domain}\\${username}` : username,
  };
}
