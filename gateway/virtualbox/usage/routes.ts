import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { isLive } from '../../../protocol/virtualbox/states.ts';
import { route } from '../../core/http/route.ts';
import type { HttpServer } from '../../core/http/server.ts';
import { capabilityOf } from '../capability.ts';
import type { Hosts } from '../hosts.ts';
import { asVm } from '../routes/task.ts';
import type { Vm, VmHost } from '../vm.ts';
import { Meter } from './meter.ts';

export function addUsageRoutes(http: HttpServer, hosts: Hosts, lifetime: Lifetime): void {
  const meters = new WeakMap<Vm | VmHost, Meter>();
  function meterOf(host: VmHost, vm?: Vm): Meter {
    const usage = capabilityOf(host, 'usage');
    const meter = meters.get(vm ?? host) ?? new Meter(usage, vm?.uuid, vm?.lifetime ?? lifetime);
    meters.set(vm ?? host, meter);
    return meter;
  }

  route(http, 'GET /api/machines/:id/usage', async ({ machine }) => {
    const vm = asVm(machine);
    const meter = meterOf(vm.host, vm);
    // A question would wait for the task, or fail as the VM stops.
    const measurable = () => isLive(vm.info.state) && !vm.busy;
    if (measurable()) await meter.measure().catch((error) => measurable() && Promise.reject(error));
    return { samples: meter.samples };
  });
  route(http, 'GET /api/hosts/:host/usage', async ({ params }) => {
    const meter = meterOf(hosts.get(params.host));
    await meter.measure();
    return { samples: meter.samples };
  });
  route(http, 'GET /api/hosts/:host/space', ({ params }) =>
    capabilityOf(hosts.get(params.host), 'space').measure(),
  );
}
