import { spawn } from 'node:child_process';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import type { Progress } from '../backend.ts';
import { RESULT_CODES, VirtualBoxError } from '../error.ts';
import { decodeOutput, findCodePage, withUtf8Locale } from './encoding.ts';

export const QUERY_TIMEOUT_MS = 20_000;
export const MAX_OUTPUT_BYTES = 16 * 1024 * 1024;
/** A service that VBoxManage started may inherit its pipes, and keep them open after it has ended. */
const PIPE_GRACE_MS = 1000;

export interface RunOptions {
  readonly timeoutMs?: number;
  readonly progress?: Progress;
}

/** Runs VBoxManage, never through a shell. */
export class VBoxManageProgram {
  readonly #path: string;
  readonly #codePage = findCodePage();
  readonly #lifetime = new Lifetime();

  constructor(path: string) {
    this.#path = path;
  }

  /** Resolves to standard output, which may hold passwords and so goes into no error and no log. */
  async run(
    args: readonly string[],
    { timeoutMs = QUERY_TIMEOUT_MS, progress }: RunOptions = {},
  ): Promise<string> {
    const codePage = await this.#codePage;
    const call = this.#lifetime.child();
    return new Promise<string>((resolve, reject) => {
      call.add(() => reject(new VirtualBoxError('unreachable', 'The gateway is stopping.')));
      if (call.ended) return;

      const child = spawn(this.#path, args, {
        env: withUtf8Locale(process.env),
        stdio: ['ignore', 'pipe', 'pipe'],
        windowsHide: true,
      });
      const timer = setTimeout(() => {
        reject(
          new VirtualBoxError('timeout', `VBoxManage ${args[0]} did not answer in ${timeoutMs / 1000} s.`),
        );
      }, timeoutMs);
      call.add(() => {
        clearTimeout(timer);
        // SIGTERM would make VBoxManage cancel its operation, which is safer left to finish.
        child.kill('SIGKILL');
        child.stdout?.destroy();
        child.stderr?.destroy();
      });
      child.on('error', (error: NodeJS.ErrnoException) => reject(this.#cannotRun(error)));

      const stdout: Buffer[] = [];
      const stderr: Buffer[] = [];
      let size = 0;
      const collectIn = (chunks: Buffer[]) => (chunk: Buffer) => {
        size += chunk.length;
        if (size > MAX_OUTPUT_BYTES)
          reject(new VirtualBoxError('failed', 'VBoxManage wrote too much output.'));
        else chunks.push(chunk);
      };
      // The pipes are missing when the system had no descriptors left for them.
      child.stdout?.on('data', collectIn(stdout));
      child.stderr?.on('data', collectIn(stderr)).on('data', () => {
        const percent = progress && latestPercent(Buffer.concat(stderr.slice(-4)).toString('latin1'));
        if (percent === undefined) return;
        timer.refresh();
        progress?.(percent);
      });
      const finish = (status: number | null, signal: string | null) => {
        const text = (chunks: Buffer[]) => decodeOutput(Buffer.concat(chunks), codePage);
        if (status === 0) resolve(text(stdout));
        else
          reject(
            parseError(text(stderr), `VBoxManage ${args[0]} ended with ${signal ?? `status ${status}`}.`),
          );
      };
      child.on('close', finish);
      child.on('exit', (status, signal) => {
        const grace = setTimeout(() => setImmediate(finish, status, signal), PIPE_GRACE_MS);
        call.add(() => clearTimeout(grace));
      });
    }).finally(() => call.end());
  }

  close(): void {
    this.#lifetime.end();
  }

  #cannotRun({ code }: NodeJS.ErrnoException): VirtualBoxError {
    return new VirtualBoxError(
      'unreachable',
      `${this.#path} could not be run (${code}).`,
      'Install VirtualBox, or give the path of its VBoxManage with --vboxmanage.',
    );
  }
}

function latestPercent(text: string): number | undefined {
  const digits = [...text.matchAll(/(?<=\.\.\.)(\d\d|100)%/g)].at(-1)?.[1];
  return digits === undefined ? undefined : Number(digits);
}

/** Keeps the sentences of the error lines, and leaves out the lines about VirtualBox's own source. */
export function parseError(stderr: string, otherwise: string): VirtualBoxError {
  const lines = [...stderr.matchAll(/VBoxManage(?:\.exe)?: error: (.*)/gi)].map((match) => match[1]!.trim());
  const codeIn = (line: string) => /^\S+: .*\b[A-Z_]+ \((0x[\da-fA-F]{8})\)/.exec(line)?.[1];
  const sentences = lines.filter((line) => line && !codeIn(line) && !/^Context: |\.cpp$/.test(line));
  const message = sentences.join('\n') || otherwise;
  const fallback = /is not currently running/.test(message) ? 'wrong-state' : 'failed';
  const code = Number(lines.map(codeIn).find(Boolean) ?? RESULT_CODES[fallback]);
  const call = lines.map((line) => /^Context: "(.*)" /.exec(line)?.[1]).find(Boolean);
  return VirtualBoxError.reported(code, message, call);
}
