import { HttpError } from '../../core/http/http-error.ts';
import type { Vault } from '../../store/vault.ts';
import type { Account, Roster } from './roster.ts';

const purpose = ({ id }: Account) => `one-time codes of ${id}`;

/** TOTP (RFC 6238), with the parameters that every authenticator knows: SHA-1, six digits, 30 s. */
export class OneTimeCodes {
  readonly #roster: Roster;
  readonly #vault: Vault;

  constructor(roster: Roster, vault: Vault) {
    this.#roster = roster;
    this.#vault = vault;
  }

  /** Nothing is stored until `enable` has shown that an authenticator took it. */
  async propose({ username }: Account, host: string): Promise<{ secret: string; uri: string }> {
    const { TOTP } = await import('otpauth');
    const totp = new TOTP({ issuer: 'vrdp-web', label: `${username} at ${host}` });
    return { secret: totp.secret.base32, uri: totp.toString() };
  }

  async enable(account: Account, secret: string, code: string): Promise<void> {
    const totpStep = await stepOf(code, secret);
    if (totpStep === undefined) {
      throw new HttpError(
        400,
        'That code does not fit.',
        "Type the current one, and check your device's clock.",
      );
    }
    const totpSecret = this.#vault.seal(secret, purpose(account));
    await this.#roster.change((store) =>
      store.updateTable('users').set({ totpSecret, totpStep }).where('id', '=', account.id).execute(),
    );
  }

  /** A code works once, and so does none that is older. */
  async take(account: Account, code: string): Promise<boolean> {
    const secret = this.#vault.open(account.totpSecret ?? '', purpose(account));
    if (secret === undefined) {
      throw new HttpError(
        409,
        "The gateway has lost the key to this account's one-time codes.",
        'Ask an administrator to restore the key, or to turn the codes off.',
      );
    }
    const totpStep = await stepOf(code, secret);
    if (totpStep === undefined) return false;
    const { numUpdatedRows } = await this.#roster.change((store) =>
      store
        .updateTable('users')
        .set({ totpStep })
        .where('id', '=', account.id)
        .where('totpStep', '<', totpStep)
        .executeTakeFirstOrThrow(),
    );
    return numUpdatedRows > 0;
  }
}

/** The time step that a code belongs to: the current one or, for a clock that is off, a neighbour. */
async function stepOf(code: string, secret: string): Promise<number | undefined> {
  const token = code.replace(/\s/g, '');
  if (!/^\d{6}$/.test(token)) return undefined;
  const { TOTP } = await import('otpauth');
  const totp = new TOTP({ secret });
  const timestamp = Date.now();
  const offset = totp.validate({ token, timestamp, window: 1 });
  return offset === null ? undefined : totp.counter({ timestamp }) + offset;
}
