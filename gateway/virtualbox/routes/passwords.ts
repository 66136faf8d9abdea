import type { KeyPassword } from '../../../protocol/api/passwords.ts';
import { isFailure } from '../../../protocol/failures/failure.ts';
import * as failures from '../../../protocol/failures/passwords.ts';
import { notRunning } from '../../../protocol/failures/virtualbox.ts';
import { isLive } from '../../../protocol/virtualbox/states.ts';
import type { Audit } from '../../core/audit/audit.ts';
import { route } from '../../core/http/route.ts';
import type { HttpServer } from '../../core/http/server.ts';
import { applyPower, powerTask } from '../actions/power.ts';
import { capabilityOf } from '../capability.ts';
import type { Vm } from '../vm.ts';
import { guestReportOf } from './guest-report.ts';
import { asVm } from './task.ts';

export function addPasswordRoutes(http: HttpServer, audit: Audit): void {
  route(http, 'POST /api/machines/:id/disk-passwords', async (request) => {
    const vm = asVm(request.machine);
    const { body: key, principal } = request;
    const passwords = capabilityOf(vm.host, 'passwords');
    vm.requireIdle();
    await vm.observe();
    const awaited = vm.info.awaitsPasswords;
    try {
      if (awaited?.for !== 'vm') await unlockDisks(vm, key);
      else if (awaited.ids.includes(key.id)) await passwords.unlockVm(vm.uuid, key);
      else throw failures.noSuchPasswordId.error({ ids: awaited.ids.join(', ') });
    } catch (error) {
      if (isFailure(error, failures.wrongKeyPassword))
        audit.record('unlock.refused', request, { id: key.id });
      throw error;
    }
    audit.record('machine.unlocked', request, { id: key.id });
    if (awaited?.for === 'vm')
      await (await vm.startTask(powerTask(vm, 'start'), principal, 'power')).finished;
    return vm.summary;
  });

  route(http, 'POST /api/machines/:id/guest-logon', async (request) => {
    const vm = asVm(request.machine);
    const { username, domain } = request.body;
    vm.requireIdle();
    // Otherwise the password would lie in the VM for any of the guest's programs to take.
    if (!(await guestReportOf(vm)).takesLogon) throw failures.takesNoLogon.error();
    await capabilityOf(vm.host, 'passwords').logOn(vm.uuid, request.body);
    audit.record('guest-logon.sent', request, { user: domain ? `${domain}\\${username}` : username });
  });
}

async function unlockDisks(vm: Vm, key: KeyPassword): Promise<void> {
  if (!isLive(vm.info.state)) throw notRunning.error();
  const taken = await capabilityOf(vm.host, 'passwords').unlockDisks(vm.uuid, key);
  await vm.refresh();
  // VirtualBox can miscount the passwords, and wait for ever. It pauses anew at a disk that is still locked.
  if (vm.info.awaitsPasswords) {
    await applyPower(vm, 'resume');
    await vm.refresh();
  }
  if (!taken) throw failures.alreadyUnlocked.error({ id: key.id });
}
