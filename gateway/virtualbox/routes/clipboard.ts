import type { ClipboardPresence } from '../../../protocol/clipboard/messages.ts';
import { clipboardNeedsVBoxManage } from '../../../protocol/failures/media.ts';
import { route } from '../../core/http/route.ts';
import type { HttpServer } from '../../core/http/server.ts';
import type { Machine } from '../../core/machines/machine.ts';
import { Vm } from '../vm.ts';
import { asVm, runTask } from './task.ts';

/** What a machine's host says of its clipboard. A busy VM is not asked, since that would wait for its task. */
export async function clipboardPresenceOf(machine: Machine): Promise<ClipboardPresence> {
  if (!(machine instanceof Vm) || machine.busy) return 'unknown';
  return machine.host.backend.clipboard?.presence(machine.uuid) ?? 'unknown';
}

export function addClipboardRoute(http: HttpServer): void {
  route(http, 'POST /api/machines/:id/clipboard', (request, reply) => {
    const { uuid, host } = asVm(request.machine);
    const { clipboard } = host.backend;
    if (!clipboard) throw clipboardNeedsVBoxManage.error({ vm: uuid });
    return runTask(request, reply, {
      kind: 'clipboard.turn-on',
      label: 'Turning the shared clipboard on',
      run: () => clipboard.turnOn(uuid),
    });
  });
}
