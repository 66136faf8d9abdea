import type { FastifyRequest } from 'fastify';
import type { Logger } from 'pino';
import type { WebSocket } from 'ws';
import type { GuestLogon } from '../../../protocol/api/files.ts';
import { permissionMissing } from '../../../protocol/failures/access.ts';
import { isFailure } from '../../../protocol/failures/failure.ts';
import * as failures from '../../../protocol/failures/files.ts';
import { doneMessage } from '../../../protocol/files/messages.ts';
import {
  guestPath,
  joinPath,
  nameOf,
  parentOf,
  ROOT,
  requireName,
  rulesIn,
  showPath,
} from '../../../protocol/files/paths.ts';
import { failedMessage } from '../../../protocol/relay/session-messages.ts';
import { toFailure } from '../../base/failures.ts';
import { repeat } from '../../base/repeat.ts';
import type { Audit } from '../../core/audit/audit.ts';
import type { Presence } from '../../core/consoles/presence.ts';
import { route } from '../../core/http/route.ts';
import type { HttpServer } from '../../core/http/server.ts';
import type { GuestFiles } from '../capabilities/files.ts';
import { capabilityOf } from '../capability.ts';
import { guestReportOf } from '../routes/guest-report.ts';
import { asVm } from '../routes/task.ts';
import type { Vm } from '../vm.ts';
import { emptyDriveOf, holdsUploads } from './disc.ts';
import { Downloads } from './download.ts';
import { folderOrStart, logOn, requireRunning, runsWindows } from './guest.ts';
import type { Staging } from './staging.ts';
import { Transfer } from './transfer.ts';
import { upload } from './upload.ts';

/** Transfers at once on one host, and as many other calls. Each takes one of a guest's 32 sessions. */
const MAX_AT_ONCE = 8;
const VISIT_CHECK_MS = 1000;

interface Parts {
  readonly staging: Staging;
  readonly presence: Pick<Presence, 'checkEntry'>;
  readonly audit: Audit;
  readonly log: Logger;
}

export function addFileRoutes(http: HttpServer, { staging, presence, audit, log }: Parts): void {
  const downloads = new Downloads();
  const running = new Map<Promise<unknown>, string>();

  /** A visitor has files only while they may have the console. */
  function vmOf({ principal, machine }: FastifyRequest): Vm {
    if (principal.visit) presence.checkEntry(machine.summary.id, principal);
    return asVm(machine);
  }

  async function admit<T>(request: FastifyRequest, work: (vm: Vm) => Promise<T>): Promise<T> {
    const vm = vmOf(request);
    const kind = `${request.ws} ${vm.host.settings.id}`;
    if ([...running.values()].filter((each) => each === kind).length >= MAX_AT_ONCE) {
      throw failures.tooManyTransfers.error({ limit: MAX_AT_ONCE });
    }
    const result = work(vm);
    running.set(result, kind);
    try {
      return await result;
    } catch (error) {
      if (isFailure(error, failures.guestLogonRefused)) audit.record('file.refused', request, {});
      // A VM that stops under a call leaves VBoxManage with nothing helpful to say.
      if (isFailure(error, failures.guestRefused, failures.guestSilent)) {
        await vm.observe();
        await requireRunning(vm);
      }
      throw error;
    } finally {
      running.delete(result);
    }
  }

  const inGuest = <T>(
    request: FastifyRequest & { body: { logon: GuestLogon } },
    work: (guest: GuestFiles, vm: Vm) => Promise<T>,
  ) => admit(request, async (vm) => work(await logOn(vm, request.body.logon), vm));

  const serving =
    (
      direction: 'upload' | 'download',
      work: (transfer: Transfer, vm: Vm, request: FastifyRequest) => Promise<void>,
    ) =>
    async (socket: WebSocket, request: FastifyRequest) => {
      const transfer = new Transfer(socket);
      repeat(transfer.lifetime, VISIT_CHECK_MS, () => {
        try {
          vmOf(request);
        } catch (error) {
          transfer.stop(error);
        }
      });
      try {
        await admit(request, (vm) => work(transfer, vm, request));
      } catch (error) {
        const failure = toFailure(error, log);
        if (failure.code !== failures.guestLogonRefused.code)
          audit.record('file.failed', request, { direction, reason: failure.message });
        transfer.send(failedMessage, failure);
      }
      transfer.lifetime.end();
    };

  http.get(
    '/api/machines/:id/files/upload',
    { websocket: true, config: { access: 'files-to-guest' } },
    serving('upload', async (transfer, vm, request) => {
      const { folder, tree, replaced } = await upload(transfer, vm, staging);
      const way = folder === undefined ? 'disc' : 'guest control';
      const shown = (path: string) => (folder === undefined ? path : showPath(joinPath(folder, path)));
      for (const name of replaced) audit.record('file.deleted', request, { path: shown(name) });
      for (const path of tree.folders) audit.record('file.folder-made', request, { path: shown(path), way });
      for (const { path, bytes } of tree.files)
        audit.record('file.uploaded', request, { path: shown(path), bytes, way });
      await audit.written();
      transfer.send(doneMessage, { folder, names: tree.tops });
    }),
  );
  http.get(
    '/api/machines/:id/files/download',
    { websocket: true, config: { access: 'files-from-guest' } },
    serving('download', (transfer, vm, request) =>
      downloads.serve(transfer, vm, staging, (path, bytes) =>
        audit.record('file.downloaded', request, { path: showPath(path), bytes }),
      ),
    ),
  );
  route(http, 'GET /api/downloads/:link', ({ params }, reply) => downloads.take(params.link, reply));

  route(http, 'GET /api/machines/:id/files', async (request) => {
    const { principal, machine } = request;
    if (!principal.can('files-to-guest', machine) && !principal.can('files-from-guest', machine)) {
      throw permissionMissing.error({ permission: 'files-to-guest' });
    }
    const vm = vmOf(request);
    capabilityOf(vm.host, 'files');
    const [{ additions }, { drives }] = await Promise.all([guestReportOf(vm), vm.details()]);
    return { additions, disc: drives.some(holdsUploads) };
  });
  route(http, 'POST /api/machines/:id/files/list', (request) =>
    inGuest(request, async (guest, vm) => {
      const path = await folderOrStart(vm, guest, request.body.path);
      return path === ROOT && (await runsWindows(vm)) ? guest.drives() : guest.list(path);
    }),
  );
  route(http, 'POST /api/machines/:id/files/rename', (request) =>
    inGuest(request, async (guest) => {
      const path = belowRoot(request.body.path);
      const name = requireName(request.body.name, rulesIn(path));
      await guest.rename(path, joinPath(parentOf(path), name));
      audit.record('file.renamed', request, { path: showPath(path), name });
    }),
  );
  route(http, 'POST /api/machines/:id/files/delete', (request) =>
    inGuest(request, async (guest) => {
      const path = belowRoot(request.body.path);
      await guest.remove(path);
      audit.record('file.deleted', request, { path: showPath(path) });
    }),
  );
  route(http, 'DELETE /api/machines/:id/files/disc', (request) =>
    admit(request, async (vm) => {
      capabilityOf(vm.host, 'files');
      await staging.takeOutDiscs(vm);
      audit.record('machine.changed', request, { change: 'Take out the disc with uploaded files' });
    }),
  );
  route(http, 'POST /api/machines/:id/files/additions', (request) =>
    admit(request, async (vm) => {
      const files = capabilityOf(vm.host, 'files');
      await requireRunning(vm);
      await files.insertAdditions(vm.uuid, await emptyDriveOf(vm));
      audit.record('machine.changed', request, { change: 'Insert the Guest Additions' });
    }),
  );
}

function belowRoot(text: string): string {
  const path = guestPath(text);
  if (nameOf(path) === '') throw failures.badGuestPath.error({ path: text });
  return path;
}
