import type { Settings } from '../../config/settings.ts';
import { HttpError } from '../../core/http/http-error.ts';
import { route } from '../../core/http/route.ts';
import type { HttpServer } from '../../core/http/server.ts';
import type { MachinePasswords } from '../../store/machine-passwords.ts';
import { asVm, runTask } from './task.ts';

export function addDisplayRoutes(
  http: HttpServer,
  passwords: MachinePasswords,
  settings: Pick<Settings, 'optionsFor'>,
): void {
  route(http, 'GET /api/machines/:id/thumbnail', async (request, reply) => {
    const vm = asVm(request.machine);
    const open =
      (vm.info.vrde?.authentication ?? 'null') === 'null' || request.principal.can('administer', vm);
    if (!open && !settings.optionsFor(vm.id).credentials && !(await passwords.find(vm.id))) {
      throw new HttpError(403, "This VM's screen is behind a password.", 'Open its console, and log on.');
    }
    const png = await vm.screen.thumbnail.get();
    return reply.type('image/png').send(png);
  });
  route(http, 'POST /api/machines/:id/cures/:cure', async (request, reply) => {
    const vm = asVm(request.machine);
    vm.requireIdle();
    await vm.refresh();
    const cure = [vm.obstacle?.cure, vm.screen.exposure?.cure].find(
      (offered) => offered?.id === request.params.cure,
    );
    if (!cure)
      throw new HttpError(
        409,
        'That cure does not apply to the VM as it is now.',
        'Look at its state again.',
      );
    return runTask(request, reply, {
      kind: 'cure',
      label: 'Setting up the remote display',
      parameters: { cure: cure.id },
      run: (backend) => backend.display.configure(vm.uuid, cure.change),
    });
  });
}
