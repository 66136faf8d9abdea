import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { describe, expect, it } from 'vitest';
import { parseDisplay } from '../../../gateway/config/display.ts';
import { scratchFolder } from '../../support/processes.ts';

function fromFile(bytes) {
  const folder = scratchFolder();
  writeFileSync(join(folder, 'Office PC.RDP'), bytes);
  return parseDisplay('Office PC.RDP', (name) => join(folder, name));
}

describe('a target', () => {
  it.each([
    ['vm', { host: 'vm', port: 3389 }],
    ['rdp://vm:5000/', { host: 'vm', port: 5000 }],
    ['VNC://vm', { host: 'vm', port: 5900, protocol: 'vnc' }],
    ['vnc://[::1]:5901', { host: '::1', port: 5901, protocol: 'vnc' }],
  ])('may be %s', (text, display) => {
    expect(parseDisplay(text, String)).toEqual(display);
  });

  it.each(['ssh://vm', 'vnc://', 'vnc://me:secret@vm', 'vm:70000'])('may not be %s', (text) => {
    expect(() => parseDisplay(text, String)).toThrow('Write host, host:port');
  });
});

describe('a Remote Desktop file', () => {
  const text =
    'screen mode id:i:2\r\nfull address:s:pc.example:3390\r\nusername:s:José\r\ndomain:s:OFFICE\r\n';

  it.each([
    ['UTF-16 with a mark, as mstsc saves it', iconv.encode(text, 'utf-16le', { addBOM: true })],
    ['UTF-8 with LF', text.replaceAll('\r', '')],
    ['a Windows code page', iconv.encode(text, 'windows-1252')],
  ])('opens as %s', (_, bytes) => {
    expect(fromFile(bytes)).toEqual({
      host: 'pc.example',
      port: 3390,
      name: 'Office PC',
      username: 'OFFICE\\José',
    });
  });

  it('takes a port from a line of its own, and leaves a qualified user name alone', () => {
    const lines = 'Full Address:s: fe80::1 \nserver port:i:5000\nusername:s:me@example.com\ndomain:s:OFFICE';
    expect(fromFile(lines)).toMatchObject({ host: 'fe80::1', port: 5000, username: 'me@example.com' });
  });

  it.each([
    ['full address:s:\n', 'names no server'],
    ['\nfull address:s:a b', 'line 2'],
    ['full address:s:pc\nserver port:i:many', 'line 1'],
    ['full address:s:pc\ngatewayhostname:s:gw\ngatewayusagemethod:i:1', 'Remote Desktop Gateway'],
  ])('is refused as %j', (lines, problem) => {
    expect(() => fromFile(lines)).toThrow(problem);
  });
});
