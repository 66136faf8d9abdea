import { expect, test } from 'vitest';
import { judgePort } from '../../../gateway/services/serial/ports.ts';
import { isInherited, newSocketPath } from '../../../gateway/virtualbox/display/serial-sockets.ts';

const LOCAL = { backend: { computer: {}, serial: {} }, settings: { address: '127.0.0.1' } };
const REMOTE = { backend: {}, settings: { address: 'lab.test' } };
const judge = (mode, path, state, host) => judgePort(1, mode && { number: 1, mode, path }, state, host);

test("opens a local VM's socket, and never a path that another host names", () => {
  expect(judge('server', '/run/a', 'running', LOCAL).address).toEqual({ path: '/run/a' });
  const remote = judge('server', '/run/a', 'poweroff', REMOTE);
  expect(remote).toMatchObject({
    canSetUp: false,
    problem: { nextStep: expect.stringContaining('TCP server') },
  });
  expect(remote.address).toBeUndefined();
});

test('reaches a TCP server at its host, and warns that anyone can', () => {
  expect(judge('tcpserver', '2023', 'running', REMOTE)).toMatchObject({
    address: { host: 'lab.test', port: 2023 },
    warning: { message: expect.stringContaining('no password') },
  });
  for (const path of ['', '0', '70000', 'other.test:1'])
    expect(judge('tcpserver', path, 'running', REMOTE).address).toBeUndefined();
});

test.each([
  [undefined, 'poweroff', true],
  [undefined, 'running', false],
  [undefined, 'saved', false],
  ['file', 'running', true],
  ['disconnected', 'paused', true],
])('offers to set up a port in mode %s of a VM in state %s: %s', (mode, state, offered) => {
  expect(judge(mode, '/log', state, LOCAL).canSetUp).toBe(offered);
});

test('names a pipe on Windows, and elsewhere a socket that fits its address', () => {
  expect(newSocketPath('id', 2, 'C:\\data', 'win32')).toBe('\\\\.\\pipe\\vrdp-web-id-com2');
  expect(newSocketPath('id', 2, '/data', 'linux')).toMatch(/^\/data\/serial\/\w+-com2$/);
  expect(() => newSocketPath('id', 2, `/${'é'.repeat(45)}`, 'darwin')).toThrow('too long');
});

test("knows the release's paths for a gateway's, and whose they are", () => {
  const uuid = '0a1b2c3d-0000-4000-8000-00000000000f';
  for (const path of ['/data/serial/83341883b944-com1', `\\\\.\\pipe\\vrdp-web-${uuid}-com1`]) {
    expect(isInherited(path, uuid)).toBe(false);
    expect(isInherited(path, uuid.replace('f', 'e'))).toBe(true);
  }
  expect(isInherited('/run/own-com1', uuid)).toBe(false);
});
