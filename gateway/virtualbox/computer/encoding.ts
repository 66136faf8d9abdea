import { execFile } from 'node:child_process';
import { join } from 'node:path';
import { promisify } from 'node:util';
import iconv from 'iconv-lite';
import { decodeText, detectUnicode } from '../../base/decode-text.ts';

const CODE_PAGE_KEY = 'HKLM\\SYSTEM\\CurrentControlSet\\Control\\Nls\\CodePage';
const REGISTRY_TIMEOUT_MS = 5000;
/** For a Windows VBoxManage reached from elsewhere, such as WSL. */
const FALLBACK_CODE_PAGE = 'cp1252';

/** On Windows, the ANSI code page, in which VBoxManage writes to a pipe. */
export async function findCodePage(): Promise<string | undefined> {
  if (process.platform !== 'win32') return undefined;
  const reg = join(process.env.SystemRoot ?? 'C:\\Windows', 'System32', 'reg.exe');
  const options = { timeout: REGISTRY_TIMEOUT_MS, windowsHide: true };
  return promisify(execFile)(reg, ['query', CODE_PAGE_KEY, '/v', 'ACP'], options).then(
    ({ stdout }) => parseCodePage(stdout),
    () => undefined,
  );
}

export function parseCodePage(registryValue: string): string | undefined {
  const number = /REG_SZ\s+(\d+)/.exec(registryValue)?.[1];
  const name = number === '65001' ? 'utf-8' : `cp${number}`;
  return iconv.encodingExists(name) ? name : undefined;
}

export const decodeOutput = (bytes: Buffer, codePage?: string): string =>
  decodeText(bytes, codePage ?? detectUnicode(bytes) ?? FALLBACK_CODE_PAGE);

/** Elsewhere VBoxManage writes in the locale's character set, and a service's locale has only ASCII. */
export function withUtf8Locale(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  if (process.platform === 'win32' || /utf-?8/i.test(env.LC_ALL || env.LC_CTYPE || env.LANG || ''))
    return env;
  return { ...env, LC_ALL: process.platform === 'darwin' ? 'en_US.UTF-8' : 'C.UTF-8' };
}
