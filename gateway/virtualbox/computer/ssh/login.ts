import { isFailure } from '../../../../protocol/failures/failure.ts';
import { shuttingDown } from '../../../../protocol/failures/request.ts';
import { keyRefused, shellUnusable, sshOnWindows } from '../../../../protocol/failures/ssh.ts';
import type { SshSettings } from '../../../config/settings.ts';
import { namesOf } from './command.ts';
import { SshConnection } from './connection.ts';

/** Servers count refused logins, and shut out whoever has many. */
const REST_AFTER_REFUSAL_MS = 30_000;
const CLOSE_GRACE_MS = 1000;

const VARIABLES = ['HOME', 'USER', 'TMPDIR', 'VBOX_USER_HOME', 'XDG_CONFIG_HOME', 'XDG_DATA_HOME'];
const GREETING = `printf '%s\\0' '' "$(uname -s)" ${VARIABLES.map((name) => `"$${name}"`).join(' ')}`;
const PLATFORMS: Record<string, NodeJS.Platform> = { Darwin: 'darwin', FreeBSD: 'freebsd', SunOS: 'sunos' };

export interface LoggedIn {
  readonly connection: SshConnection;
  readonly platform: NodeJS.Platform;
  readonly environment: NodeJS.ProcessEnv;
}

/** Keeps one connection to a host: it is made at the first need, and again at the first after its loss. */
export class SshLogin {
  /** As of the latest login. */
  platform: NodeJS.Platform = 'linux';
  readonly #settings: SshSettings;
  #connection: SshConnection | undefined;
  #current: Promise<LoggedIn> | undefined;
  #closed = false;

  constructor(settings: SshSettings) {
    this.#settings = settings;
  }

  async get(): Promise<LoggedIn> {
    if (this.#closed) throw shuttingDown.error();
    if (process.platform === 'win32') throw sshOnWindows.error();
    this.#current ??= this.#logIn(new SshConnection(this.#settings));
    return this.#current;
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.#connection?.close(shuttingDown.error(), CLOSE_GRACE_MS);
  }

  async #logIn(connection: SshConnection): Promise<LoggedIn> {
    this.#connection = connection;
    const forget = () => {
      this.#current = undefined;
    };
    void connection.ended.then((cause) =>
      isFailure(cause, keyRefused) ? setTimeout(forget, REST_AFTER_REFUSAL_MS).unref() : forget(),
    );
    const [noise, system = '', ...values] = (await connection.ask(GREETING)).split('\0');
    // It would be taken for the start of every file and answer.
    if (noise !== '') {
      const failure = shellUnusable.error(namesOf(this.#settings));
      connection.end(failure);
      throw failure;
    }
    this.platform = PLATFORMS[system] ?? 'linux';
    const environment = Object.fromEntries(
      VARIABLES.map((name, index) => [name, values[index] || undefined]),
    );
    return { connection, platform: this.platform, environment };
  }
}
