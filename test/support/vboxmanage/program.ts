import { once } from 'node:events';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import iconv from 'iconv-lite';
import { findProgram } from '../programs.ts';
import { runCommand } from './commands.ts';

const CODE_NAMES = {
  '80bb0001': 'VBOX_E_OBJECT_NOT_FOUND',
  '80bb0002': 'VBOX_E_INVALID_VM_STATE',
  '80bb0007': 'VBOX_E_INVALID_OBJECT_STATE',
  80070005: 'E_ACCESSDENIED',
  80004005: 'NS_ERROR_FAILURE',
};

/**
 * The executable only relays, in records that end with NUL: its arguments go to the test's process, and its
 * output comes from there. It is a Bash script because Node takes ten times as long to start.
 */
const relay = (port) => String.raw`#!${findProgram('bash')}
LC_ALL=C
exec 3<>/dev/tcp/127.0.0.1/${port}
printf '%s\0' "$#" "$@" >&3
while read -r -d '' kind <&3 && IFS= read -r -d '' text <&3; do
  case $kind in
    stdout) printf %s "$text" ;;
    stderr) printf %s "$text" >&2 ;;
    status) exit "$text" ;;
  esac
done
exit 1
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
      socket.write(Buffer.concat([Buffer.from(`${stream}\0`), bytes, Buffer.of(0)]));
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
    socket.end(`status\0${status}\0`);
  }

  const server = createServer({ noDelay: true }, (socket) => {
    sockets.add(socket.on('close', () => sockets.delete(socket)));
    // The gateway kills a process that takes too long.
    socket.on('error', () => {});
    let received = '';
    socket.setEncoding('utf8').on('data', (text) => {
      received += text;
      const [count, ...args] = received.split('\0').slice(0, -1);
      if (args.length === Number(count)) void answer(socket, args);
    });
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  writeFileSync(program.path, relay(server.address().port), { mode: 0o755 });
  return program;
}
