import { randomBytes } from 'node:crypto';
import { codeDoesNotFit, codesOff, codesUnreadable } from '../../../protocol/failures/accounts.ts';
import { digestOf } from '../../base/secrets.ts';
import type { AccessChanges } from '../../core/access/changes.ts';
import { ACCOUNT_PREFIX } from '../../core/access/principal.ts';
import type { AuditSubject } from '../../core/audit/audit.ts';
import { codesPurpose } from '../../store/sealed.ts';
import type { Store } from '../../store/store.ts';
import type { Vault } from '../../store/vault.ts';
import { type Account, type Accounts, readAccount } from './accounts.ts';
import { endSessions } from './revocation.ts';

const RECOVERY_CODES = 10;
/** Of a clock that is off, the steps on both sides of the current one are taken too. */
const STEPS_APART = 2;

/** 80 random bits, which need no slow hash. */
const newRecoveryCode = () =>
  randomBytes(10)
    .toString('hex')
    .replace(/.{5}\B/g, '$&-');
const recoveryDigest = ({ id }: Account, code: string) =>
  digestOf(id + code.replace(/[\s-]/g, '').toLowerCase());

interface Parts {
  readonly store: Store;
  readonly changes: AccessChanges;
  readonly vault: Vault;
  readonly accounts: Pick<Accounts, 'report'>;
}

/** TOTP (RFC 6238), with the parameters that every authenticator knows: SHA-1, six digits, 30 s. */
export class OneTimeCodes {
  readonly #parts: Parts;

  constructor(parts: Parts) {
    this.#parts = parts;
  }

  /** Nothing is stored until `enable` has shown that an authenticator took it. */
  async propose({ username }: Account, host: string): Promise<{ secret: string; uri: string }> {
    const { TOTP } = await import('otpauth');
    const totp = new TOTP({ issuer: 'vrdp-web', label: `${username} at ${host}` });
    return { secret: totp.secret.base32, uri: totp.toString() };
  }

  /** Whoever came in with the password alone is signed out, except in `keptSession`. */
  async enable(
    account: Account,
    { secret, code }: { secret: string; code: string },
    by: AuditSubject,
    keptSession: string | undefined,
  ): Promise<void> {
    const { changes, vault, accounts } = this.#parts;
    const totpStep = await stepOf(code, secret);
    if (totpStep === undefined) throw codeDoesNotFit.error();
    const totpSecret = vault.seal(secret, codesPurpose(account.id));
    await changes.write(async (store) => {
      await store
        .updateTable('users')
        .set((row) => ({ totpSecret, totpStep, version: row('version', '+', 1) }))
        .where('id', '=', account.id)
        .execute();
      await store.deleteFrom('recoveryCodes').where('userId', '=', account.id).execute();
      await endSessions(store, account.id, keptSession);
    });
    accounts.report(account, 'one-time codes turned on', by);
  }

  async replaceRecoveryCodes(account: Account, by: AuditSubject): Promise<string[]> {
    const codes = Array.from({ length: RECOVERY_CODES }, newRecoveryCode);
    const rows = codes.map((code) => ({ digest: recoveryDigest(account, code), userId: account.id }));
    await this.#parts.store.transaction().execute(async (store) => {
      if ((await readAccount(store, account.id)).totpSecret === null) throw codesOff.error();
      await store.deleteFrom('recoveryCodes').where('userId', '=', account.id).execute();
      await store.insertInto('recoveryCodes').values(rows).execute();
    });
    this.#parts.accounts.report(account, 'recovery codes made', by);
    return codes;
  }

  /** A code works once, and so does none that is older. A recovery code works once, even without the key. */
  async take(account: Account, code: string, address: string): Promise<boolean> {
    const { store, vault, accounts } = this.#parts;
    const recovery = store.deleteFrom('recoveryCodes').where('digest', '=', recoveryDigest(account, code));
    if (await recovery.returning('digest').executeTakeFirst()) {
      const principal = { id: ACCOUNT_PREFIX + account.id, name: account.name, address };
      accounts.report(account, 'recovery code used', { principal });
      return true;
    }

    const secret = vault.open(account.totpSecret ?? '', codesPurpose(account.id));
    if (secret === undefined) throw codesUnreadable.error();
    const totpStep = await stepOf(code, secret);
    if (totpStep === undefined) return false;
    const { numUpdatedRows } = await store
      .updateTable('users')
      .set({ totpStep })
      .where('id', '=', account.id)
      // A last step that lies further ahead was taken before the clock was set back.
      .where((row) => row('totpStep', '<', totpStep).or('totpStep', '>', totpStep + STEPS_APART))
      .executeTakeFirstOrThrow();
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
