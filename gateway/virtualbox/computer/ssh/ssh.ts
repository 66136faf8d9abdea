import { once } from 'node:events';
import { posix } from 'node:path';
import { buffer, text } from 'node:stream/consumers';
import { finished } from 'node:stream/promises';
import { notUnderstood } from '../../../../protocol/failures/virtualbox.ts';
import type { SshSettings } from '../../../config/settings.ts';
import type { ByteRange, Computer, Exit, RunOptions } from '../computer.ts';
import { supervise } from '../supervise.ts';
import { explainSsh, SSH_FAILED } from './command.ts';
import { SshLogin } from './login.ts';
import { sh, systemError } from './shell.ts';
import { parseFolder, parseStats, statCommand } from './stat.ts';
import { inputOf, outputOf, type Script } from './streams.ts';

/** A command over SSH gets a bare `PATH`. */
const USUAL_FOLDERS = '/usr/local/bin:/Applications/VirtualBox.app/Contents/MacOS:/opt/VirtualBox';
/** Becomes the program, beside a helper that passes on the signals that standard input names. */
const SIGNALLED =
  'exec 3<&0; (while read -r name; do kill -"$name" $$; done) <&3 >/dev/null 2>&1 & exec "$@" </dev/null 3<&-';
/** The statuses with which a shell says that it could not run a program. */
const NOT_RUN = [126, 127];
/** For the word to kill a program to get there. */
const KILL_GRACE_MS = 1000;

/** A computer that has `sh` and the usual programs, through the system's `ssh`. */
export function sshComputer(settings: SshSettings): Computer {
  const login = new SshLogin(settings);
  const ask = async (script: (stat: string) => string) => {
    const { connection, platform } = await login.get();
    return connection.ask(script(statCommand(platform)));
  };
  const act = async (script: string) => void (await ask(() => script));
  const holds = async (test: string) => (await ask(() => `if ${test} 2>/dev/null; then echo yes; fi`)) !== '';

  async function start(script: string): Promise<Script> {
    const child = (await login.get()).connection.start(`export LC_ALL=C; ${script}`);
    const done = Promise.all([once(child, 'close'), text(child.stderr)]).then(([[status], stderr]) => {
      if (status !== 0) throw status === SSH_FAILED ? explainSsh(stderr, settings) : systemError(stderr);
    });
    done.catch(() => {});
    return { child, done };
  }

  // The first `head` fails as the pipeline would not.
  const readStream = (path: string, range?: ByteRange) =>
    outputOf(() =>
      start(
        !range
          ? sh`cat -- ${path}`
          : range.start >= range.end
            ? ':'
            : sh`head -c 1 -- ${path} >/dev/null && tail -c ${`+${range.start + 1}`} -- ${path} | head -c ${range.end - range.start}`,
      ),
    );
  const writeStream: Computer['writeStream'] = (path, mode) =>
    inputOf(() => start(mode === 'append' ? sh`cat >>${path}` : sh`cat >${path}`));
  // A large file takes too long for a question.
  const remove = async (path: string) => void (await buffer(outputOf(() => start(sh`rm -rf -- ${path}`))));

  return {
    get platform() {
      return login.platform;
    },
    environment: async () => (await login.get()).environment,
    run: (program, args, options) => run(login, settings, [program, ...args], options),
    // It may be another user's, which `kill` would deny.
    isRunning: (pid) => holds(sh`{ kill -0 ${pid} || ps -p ${pid} >/dev/null; }`),

    async versions(paths) {
      if (paths.length === 0) return [];
      const output = await ask((stat) => `${stat} ${sh`${paths}`} 2>/dev/null; :`);
      return parseStats(output, paths).map((each) => each?.version);
    },
    async stat(path) {
      const output = await ask((stat) => `${stat} ${sh`${path}`}`).catch((error) => {
        if (['ENOENT', 'ENOTDIR'].includes(error.code)) return '';
        throw error;
      });
      const [facts] = parseStats(output, [path]);
      return facts && { kind: facts.kind, bytes: facts.bytes, modifiedAt: facts.modifiedAt };
    },
    realPath: async (path) =>
      (await ask(() => sh`ls -dL -- ${path} >/dev/null && realpath -- ${path}`)).slice(0, -1),
    isLink: (path) => holds(sh`test -L ${path}`),
    async diskSpace(folder) {
      const [, total, free] =
        / (\d+) +\d+ +(\d+) +\d+% /.exec(await ask(() => sh`df -Pk -- ${folder}`)) ?? [];
      if (!total) throw notUnderstood.error({ request: 'df' });
      return { freeBytes: Number(free) * 1024, totalBytes: Number(total) * 1024 };
    },
    async listFolder(path) {
      // Only `ls` says why a folder cannot be read. A file may go while it is listed.
      const enter = sh`ls -- ${`${path}/.`} >/dev/null && cd -- ${path} || exit`;
      const find = String.raw`find . ! -name . -prune \( -type f -o -type d \) -exec`;
      const output = await ask((stat) => `${enter}; ${find} ${stat} {} + 2>/dev/null; :`);
      return parseFolder(output).map(({ name, kind, bytes }) => ({ name, kind, bytes }));
    },

    readFile: (path, range) => buffer(readStream(path, range)),
    readStream,
    writeFile: (path, content) => finished(writeStream(path).end(content)),
    writeStream,
    // `mv -n` keeps quiet where it keeps the other file.
    rename: (from, to) =>
      act(
        sh`test -d ${to} || mv -n -- ${from} ${to} || exit; if test -e ${from}; then echo File exists; exit 1; fi`,
      ),
    remove,
    makeFolder: (path) => act(sh`mkdir -p -- ${path}`),
    makePrivateFolder: (path) => act(sh`umask 077; mkdir -p -- ${path}`),
    async withPrivateFolder(use) {
      const folder = (await ask(() => `mktemp -d "\${TMPDIR:-/tmp}/vrdp-web-XXXXXX"`)).slice(0, -1);
      return use(folder).finally(() => remove(folder));
    },

    connect: async (endpoint, signal) => (await login.get()).connection.connect(endpoint, signal),
    async dataDir() {
      const { HOME = '', XDG_DATA_HOME } = (await login.get()).environment;
      return posix.join(XDG_DATA_HOME ?? posix.join(HOME, '.local/share'), 'vrdp-web');
    },
    close: () => login.close(),
  };
}

async function run(
  login: SshLogin,
  settings: SshSettings,
  command: string[],
  options: RunOptions,
): Promise<Exit> {
  const { connection, platform } = await login.get();
  const locale = platform === 'darwin' ? 'en_US.UTF-8' : 'C.UTF-8';
  // By outliving the program, the shell turns a signal that ends it into a status that is not ssh's own.
  const script = sh`LC_ALL=${locale} PATH=$PATH:${USUAL_FOLDERS} sh -c ${SIGNALLED} sh ${command}; s=$?; exit $((s < 255 ? s : 254))`;
  const exit = await supervise(options, 'utf-8', () => {
    const child = connection.start(script);
    return {
      child,
      interrupt: () => child.stdin.write('INT\n'),
      kill() {
        if (child.exitCode !== null) return;
        child.stdin?.end('KILL\n');
        setTimeout(() => child.kill(), KILL_GRACE_MS).unref();
      },
    };
  });
  if (exit.status === SSH_FAILED) throw explainSsh(exit.stderr, settings);
  if (NOT_RUN.includes(Number(exit.status)) && /^sh: /m.test(exit.stderr)) throw systemError(exit.stderr);
  return exit;
}
