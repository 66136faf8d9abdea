import { expect, test } from 'vitest';
import { judgePort, privatePath } from '../../../gateway/services/serial/ports.ts';

const LOCAL = { via: '/usr/bin/VBoxManage', address: '127.0.0.1' };
const REMOTE = { via: { url: 'http://lab.test:18083' }, address: 'lab.test' };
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
  expect(privatePath('id', 2, 'C:\\data', 'win32')).toBe('\\\\.\\pipe\\vrdp-web-id-com2');
  expect(privatePath('id', 2, '/data', 'linux')).toMatch(/^\/data\/serial\/\w+-com2$/);
  expect(() => privatePath('id', 2, `/${'é'.repeat(45)}`, 'darwin')).toThrow('too long');
});
