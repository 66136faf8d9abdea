import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import iconv from 'iconv-lite';
import { runCommand } from './commands.ts';

const CODE_NAMES = {
  '80bb0001': 'VBOX_E_OBJECT_NOT_FOUND',
  '80bb0002': 'VBOX_E_INVALID_VM_STATE',
  '80bb0007': 'VBOX_E_INVALID_OBJECT_STATE',
  80070005: 'E_ACCESSDENIED',
  80004005: 'NS_ERROR_FAILURE',
};

/** The executable only relays: its arguments go to the test's process, and its output comes from there. */
const relay = (socketPath) => `#!${process.execPath}
const socket = require('node:net').connect(${JSON.stringify(socketPath)});
socket.write(JSON.stringify(process.argv.slice(2)) + '\\n');
process.exitCode = 1;
require('node:readline').createInterface(socket).on('line', (line) => {
  const { stream, bytes, status } = JSON.parse(line);
  if (stream) process[stream].write(Buffer.from(bytes, 'base64'));
  else process.exitCode = status;
});
`;

function errorLines({ message, code }, program) {
  const hex = code?.toString(16);
  const details = [
    `Details: code ${CODE_NAMES[hex]} (0x${hex}), component MachineWrap, interface IMachine, callee nsISupports`,
    'Context: "Call(argument)" at line 100 of file VBoxManage.cpp',
  ];
  return [message, ...(code ? details : [])].map((line) => `${program}: error: ${line}`);
}

/** Makes an executable that answers as VBoxManage for this host. With `windows`, in CRLF and code page 1252. */
export async function serveAsVBoxManage(host, { windows = false } = {}) {
  // A space in the path shows up any use of a shell.
  const folder = mkdtempSync(join(tmpdir(), 'vbox stand-in-'));
  const sockets = new Set();
  const program = {
    path: join(folder, 'VBoxManage'),
    /** The arguments of every run so far. */
    calls: [],
    /** Awaited before each command. It may throw, or resolve to lines that replace the output. */
    intercept: async (_args) => undefined,
    close() {
      server.close();
      for (const socket of sockets) socket.destroy();
      rmSync(folder, { recursive: true, force: true });
    },
  };

  async function answer(socket, args) {
    const write = (stream, text) => {
      const bytes = windows ? iconv.encode(text.replaceAll('\n', '\r\n'), 'cp1252') : Buffer.from(text);
      socket.write(`${JSON.stringify({ stream, bytes: bytes.toString('base64') })}\n`);
    };
    const print = (stream, lines) => write(stream, lines.map((line) => `${line}\n`).join(''));
    const progress = (percent) => write('stderr', `${percent === 10 ? '0%...' : ''}${percent}%...`);
    program.calls.push(args);
    let status = 0;
    try {
      print('stdout', (await program.intercept(args)) ?? (await runCommand(host, args, progress)));
    } catch (error) {
      print('stderr', errorLines(error, windows ? 'VBoxManage.exe' : 'VBoxManage'));
      status = 1;
    }
    socket.end(`${JSON.stringify({ status })}\n`);
  }

  const server = createServer((socket) => {
    sockets.add(socket.on('close', () => sockets.delete(socket)));
    // The gateway kills a process that takes too long.
    socket.on('error', () => {});
    createInterface(socket)
      .on('error', () => {})
      .once('line', (line) => answer(socket, JSON.parse(line)));
  });
  await once(server.listen(join(folder, 'socket')), 'listening');
  writeFileSync(program.path, relay(join(folder, 'socket')), { mode: 0o755 });
  return program;
}
