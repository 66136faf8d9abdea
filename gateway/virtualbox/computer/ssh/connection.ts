import type { ChildProcessWithoutNullStreams } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import type { Socket } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { text } from 'node:stream/consumers';
import type { FailureError } from '../../../../protocol/failures/failure.ts';
import { cannotRunSsh, forwardingRefused, shellUnusable } from '../../../../protocol/failures/ssh.ts';
import { hostSilent, notUnderstood } from '../../../../protocol/failures/virtualbox.ts';
import type { SshSettings } from '../../../config/settings.ts';
import { connectDirectly, type Endpoint } from '../../../sources/dial.ts';
import { MAX_OUTPUT_BYTES } from '../supervise.ts';
import { explainSsh, loginArguments, namesOf, SSH_FAILED, spawnSsh } from './command.ts';
import { RUN_EACH_LINE, RUN_ONE_LINE, systemError } from './shell.ts';

const ANSWER_TIMEOUT_MS = 20_000;
const MAX_KEPT_STDERR = 4096;
/** A socket's path has 103 bytes at most, of which ssh wants 17 for itself. */
const MAX_TMPDIR_LENGTH = 50;

interface Question {
  resolve(output: string): void;
  reject(error: unknown): void;
}

/**
 * One `ssh`, whose connection all others share through sockets in a folder that only this user can enter.
 * Its own command is a shell that answers short questions, which so cost no process here. That shell, and
 * with it the connection, ends when the gateway does, however it does.
 */
export class SshConnection {
  /** Resolves with the cause. */
  readonly ended: Promise<FailureError>;
  readonly #settings: SshSettings;
  readonly #folder = mkdtempSync(join(tmpdir().length > MAX_TMPDIR_LENGTH ? '/tmp' : tmpdir(), 'vrdp-web-'));
  readonly #control = ['-S', join(this.#folder, 'control')];
  readonly #master: ChildProcessWithoutNullStreams;
  readonly #questions: Question[] = [];
  /** Follows each answer, with its status. */
  readonly #mark = randomUUID();
  #unread = '';
  #stderr = '';
  #forwards = 0;
  #cause: FailureError | undefined;

  constructor(settings: SshSettings) {
    this.#settings = settings;
    const master = spawnSsh(['-M', ...this.#control, ...loginArguments(settings, RUN_EACH_LINE)]);
    this.#master = master;
    master.stdout?.setEncoding('utf8').on('data', (output) => this.#receive(output));
    master.stderr?.setEncoding('utf8').on('data', (output) => {
      this.#stderr = (this.#stderr + output).slice(-MAX_KEPT_STDERR);
    });
    master.on('error', ({ code }: NodeJS.ErrnoException) =>
      this.end(cannotRunSsh.error({ error: `${code}` })),
    );
    this.ended = new Promise((resolve) => {
      master.on('close', (status) => {
        const isShells = status !== null && status !== SSH_FAILED;
        this.end(isShells ? shellUnusable.error(namesOf(settings)) : explainSsh(this.#stderr, settings));
        rmSync(this.#folder, { recursive: true, force: true });
        resolve(this.#cause!);
      });
    });
  }

  /** Resolves to a quick script's output. Questions are answered in turn. */
  async ask(script: string): Promise<string> {
    if (this.#cause) throw this.#cause;
    const silent = () =>
      hostSilent.error({ source: this.#settings.destination, seconds: ANSWER_TIMEOUT_MS / 1000 });
    const timer = setTimeout(() => this.end(silent()), ANSWER_TIMEOUT_MS);
    this.#master.stdin?.write(
      `(export LC_ALL=C; ${script}) </dev/null 2>&1; printf '${this.#mark}%03d' $?\n`,
    );
    return new Promise<string>((resolve, reject) => this.#questions.push({ resolve, reject })).finally(() =>
      clearTimeout(timer),
    );
  }

  /** Runs a script in a session of its own. Beyond the server's MaxSessions, ssh connects anew for it. */
  start(script: string): ChildProcessWithoutNullStreams {
    const shared = ['-o', 'ControlMaster=no', ...this.#control];
    const child = spawnSsh([...shared, ...loginArguments(this.#settings, RUN_ONE_LINE)]);
    child.stdin?.write(`${script}\n`);
    return child;
  }

  async connect(endpoint: Endpoint, signal: AbortSignal): Promise<Socket> {
    const there =
      'path' in endpoint ? `[${endpoint.path.replaceAll('%', '%%')}]` : `[${endpoint.host}]:${endpoint.port}`;
    // ssh would read these as the field's end, or as a variable.
    if (/\].*\]|\$\{/s.test(there)) throw Object.assign(new Error('ssh cannot name it'), { code: 'EINVAL' });
    const path = join(this.#folder, String(++this.#forwards));
    const forward = `[${path}]:${there}`;
    await this.#tell('forward', forward);
    try {
      const socket = await connectDirectly({ path }, signal);
      // ssh accepts at once, and hangs up if the server cannot connect. By the next answers it has.
      await this.ask(':').then(() => this.ask(':'));
      if (!socket.readableEnded && !socket.destroyed && !signal.aborted) return socket;
      socket.destroy();
      if (/administratively prohibited[^\n]*\s*$/.test(this.#stderr))
        throw forwardingRefused.error(namesOf(this.#settings));
      throw Object.assign(new Error('nothing listens there'), { code: 'ECONNREFUSED' });
    } finally {
      rmSync(path, { force: true });
      this.#tell('cancel', forward).catch(() => {});
    }
  }

  end(cause: FailureError): void {
    this.#cause ??= cause;
    for (const question of this.#questions.splice(0)) question.reject(this.#cause);
    this.#master.kill();
  }

  /** Lets the last bytes leave, such as a key's release. */
  async close(cause: FailureError, graceMs: number): Promise<void> {
    this.#cause ??= cause;
    this.#master.stdin?.end();
    const timer = setTimeout(() => this.end(cause), graceMs);
    await this.ended;
    clearTimeout(timer);
  }

  async #tell(order: 'forward' | 'cancel', forward: string): Promise<void> {
    // Without the configuration, whose forwardings would be asked for too.
    const child = spawnSsh(['-F', '/dev/null', ...this.#control, '-O', order, '-L', forward, 'master']);
    const [[status], stderr] = await Promise.all([once(child, 'close'), text(child.stderr)]);
    if (status !== 0) throw this.#cause ?? explainSsh(stderr, this.#settings);
  }

  #receive(output: string): void {
    this.#unread += output;
    for (;;) {
      const at = this.#unread.indexOf(this.#mark);
      const end = at + this.#mark.length + 3;
      if (at < 0 || end > this.#unread.length) break;
      const [answer, status] = [this.#unread.slice(0, at), Number(this.#unread.slice(end - 3, end))];
      this.#unread = this.#unread.slice(end);
      const question = this.#questions.shift();
      if (status === 0) question?.resolve(answer);
      else question?.reject(systemError(answer));
    }
    if (this.#unread.length > MAX_OUTPUT_BYTES)
      this.end(notUnderstood.error({ request: 'a question over SSH' }));
  }
}
