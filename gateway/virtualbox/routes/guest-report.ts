import type { GuestReport } from '../../../protocol/api/guest-report.ts';
import { isLive } from '../../../protocol/virtualbox/states.ts';
import { route } from '../../core/http/route.ts';
import type { HttpServer } from '../../core/http/server.ts';
import { NO_REPORT } from '../capabilities/guest-report.ts';
import { capabilityOf } from '../capability.ts';
import type { Vm } from '../vm.ts';
import { asVm } from './task.ts';

/** A stopped VM is not asked, since that would lock it. */
export async function guestReportOf({ host, info, uuid }: Vm): Promise<GuestReport> {
  const reports = capabilityOf(host, 'guestReports');
  return isLive(info.state) ? reports.read(uuid) : NO_REPORT;
}

export function addGuestReportRoute(http: HttpServer): void {
  route(http, 'GET /api/machines/:id/guest-report', ({ machine }) => {
    const vm = asVm(machine);
    // Pages ask over and over, and would fill the VM's queue behind a long task.
    vm.requireIdle();
    return guestReportOf(vm);
  });
}
