import { isFailure } from '../../../protocol/failures/failure.ts';
import { noSuchPasswordId, notEncrypted, wrongKeyPassword } from '../../../protocol/failures/passwords.ts';
import { notFound, reportedFailure } from '../../../protocol/failures/virtualbox.ts';
import type { Passwords } from '../capabilities/passwords.ts';
import { VmTurns } from '../locks.ts';
import { DiskKeys } from './disk-keys.ts';
import type { VBoxManage } from './program.ts';

/** Earlier ones refuse a second password with the same id. */
const FIRST_VERSION_TO_TAKE_TWO = 7;

export function passwords(vboxmanage: VBoxManage): Passwords {
  const attempts = new VmTurns();

  /** Resolves to false for one that a disk is using, which cannot be removed. */
  const forget = (id: string, keyId: string) =>
    vboxmanage.onVm('controlvm', id, ['removeencpassword', keyId]).then(
      () => true,
      (error) => {
        if (!isFailure(error, notFound, reportedFailure)) throw error;
        return isFailure(error, notFound);
      },
    );

  return {
    // VirtualBox takes any id without a word. It keeps a wrong password, and tries that in place of the next.
    // After the right one it takes any, and would put a second layer of encryption on the disk.
    unlockDisks: (id, key) =>
      attempts.take(id, async () => {
        const { ids } = await DiskKeys.of(vboxmanage, id);
        if (ids.size === 0) throw notEncrypted.error();
        if (!ids.has(key.id)) throw noSuchPasswordId.error({ ids: [...ids].join(', ') });
        const version = Number.parseInt(await vboxmanage.run(['--version']), 10);
        if (!(version < FIRST_VERSION_TO_TAKE_TWO) && !(await forget(id, key.id))) return false;
        try {
          await vboxmanage.withSecretFile(key.password, (file) =>
            vboxmanage.onVm('controlvm', id, ['addencpassword', key.id, file]),
          );
        } catch (error) {
          if (isFailure(error, wrongKeyPassword)) await forget(id, key.id);
          throw error;
        }
        return true;
      }),

    unlockVm: (id, key) =>
      vboxmanage.withSecretFile(key.password, async (file) => {
        const encryptVm = (...args: string[]) => vboxmanage.onVm('encryptvm', id, args);
        await encryptVm('checkpassword', file);
        // Someone else's wrong one would be kept in its place.
        await encryptVm('removepassword', key.id);
        await encryptVm('addpassword', '--password', file, '--password-id', key.id);
      }),

    logOn: (id, { username, password, domain }) =>
      vboxmanage.withSecretFile(password, async (file) => {
        await vboxmanage.onVm('controlvm', id, ['setcredentials', username, '--passwordfile', file, domain]);
      }),
  };
}
