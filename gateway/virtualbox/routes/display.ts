import { noThumbnail, screenLocked } from '../../../protocol/failures/display.ts';
import type { Settings } from '../../config/settings.ts';
import type { Principal } from '../../core/access/principal.ts';
import { route } from '../../core/http/route.ts';
import type { HttpServer } from '../../core/http/server.ts';
import type { MachinePasswords } from '../../store/machine-passwords.ts';
import { asksForPassword } from '../display/diagnosis.ts';
import type { Vm } from '../vm.ts';
import { asVm, runTask } from './task.ts';

export interface SightParts {
  readonly passwords: MachinePasswords;
  readonly settings: Pick<Settings, 'optionsFor'>;
}

/** VirtualBox shows a screen without asking what its remote display would. Only an administrator may go past that. */
export async function requireSight(
  principal: Principal,
  vm: Vm,
  { passwords, settings }: SightParts,
): Promise<void> {
  const { vrde } = vm.info;
  if (!vrde || principal.can('administer', vm)) return;
  if (vrde.disabled?.includes('Display')) throw noThumbnail.error();
  const locked = asksForPassword(vrde) && !settings.optionsFor(vm.id).credentials;
  if (locked && !(await passwords.find(vm.id))) throw screenLocked.error();
}

export function addDisplayRoutes(
  http: HttpServer,
  passwords: MachinePasswords,
  settings: Pick<Settings, 'optionsFor'>,
): void {
  route(http, 'GET /api/machines/:id/thumbnail', async (request, reply) => {
    const vm = asVm(request.machine);
    await requireSight(request.principal, vm, { passwords, settings });
    const png = await vm.screen.thumbnail.get();
    return reply.type('image/png').send(png);
  });
  route(http, 'POST /api/machines/:id/cures/:cure', async (request, reply) => {
    const vm = asVm(request.machine);
    vm.requireIdle();
    await vm.refresh();
    const cure = vm.screen.findCure(request.params.cure);
    return runTask(request, reply, {
      kind: 'cure',
      label: 'Setting up the remote display',
      parameters: { cure: cure.id },
      run: (_, operation) => vm.screen.apply(cure, operation),
    });
  });
}
