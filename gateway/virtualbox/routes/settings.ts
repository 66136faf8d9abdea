import type { FastifyRequest } from 'fastify';
import type { HostUsbDevice } from '../../../protocol/api/settings.ts';
import { noSuchUsbDevice, noUsbController, reachesHost } from '../../../protocol/failures/settings.ts';
import { notRunning } from '../../../protocol/failures/virtualbox.ts';
import { isLive } from '../../../protocol/virtualbox/states.ts';
import type { Audit } from '../../core/audit/audit.ts';
import { route } from '../../core/http/route.ts';
import type { HttpServer } from '../../core/http/server.ts';
import { capabilityOf, editorOf } from '../capability.ts';
import { administersHost } from '../host-paths.ts';
import { nameLock } from '../names.ts';
import { applyChange } from '../settings/apply.ts';
import { type Changer, mayUseVnc, planChange } from '../settings/plan.ts';
import { auditedRefusals } from './refusals.ts';
import { asVm, runTask } from './task.ts';

export function addSettingsRoutes(
  http: HttpServer,
  audit: Audit,
  widensAccess: Changer['widensAccess'],
): void {
  const { refuse, audited, requireAlso } = auditedRefusals(audit);

  route(http, 'GET /api/machines/:id/settings', async ({ machine, principal }) => {
    const vm = asVm(machine);
    const editor = editorOf(vm.host, 'settings');
    // Asking a running VM would wait for its task.
    const [settings, osTypes] = await Promise.all([
      editor.read(vm.uuid, isLive(vm.info.state) && !vm.busy),
      editor.osTypes(),
    ]);
    return {
      settings,
      osTypes,
      vnc: mayUseVnc(vm),
      administersHost: administersHost(principal, vm.host),
      allowedFolders: vm.host.settings.allowedFolders ?? [],
    };
  });

  route(http, 'PATCH /api/machines/:id/settings', async (request, reply) => {
    const vm = asVm(request.machine);
    const { body, principal } = request;
    const plan = () => audited(request, 'administer', planChange(vm, body, { principal, widensAccess }));
    vm.requireIdle();
    // Once so that a refusal is no failed task for all to see, and again while no other task can interfere.
    await plan();
    return runTask(request, reply, {
      kind: 'settings.change',
      label: 'Changing settings',
      parameters: {
        settings: Object.keys(body)
          .filter((key) => key !== 'expected')
          .join(', '),
      },
      locks: body.name === undefined ? [] : [nameLock(vm.host, body.name)],
      run: async () =>
        applyChange(editorOf(vm.host, 'settings'), vm.uuid, await plan(), (changes) => {
          for (const change of changes) audit.record('machine.changed', request, { change });
        }),
    });
  });

  async function usbDevices({ machine, principal }: FastifyRequest): Promise<HostUsbDevice[]> {
    const { host, uuid, info } = asVm(machine);
    const devices = await capabilityOf(host, 'hostUsb').list(uuid, isLive(info.state));
    return devices.filter(({ attached }) => attached || administersHost(principal, host));
  }

  async function findUsbDevice(request: FastifyRequest, id: string): Promise<HostUsbDevice> {
    const vm = asVm(request.machine);
    vm.requireIdle();
    await vm.observe();
    if (!isLive(vm.info.state)) throw notRunning.error();
    const device = (await usbDevices(request)).find((each) => each.id === id.toLowerCase());
    if (!device) throw noSuchUsbDevice.error();
    return device;
  }

  const described = ({ name, vendorId, productId }: HostUsbDevice) => ({
    device: `${name} (${vendorId}:${productId})`,
  });

  route(http, 'GET /api/machines/:id/host-usb', usbDevices);
  route(http, 'PUT /api/machines/:id/host-usb/:device', async (request, reply) => {
    const vm = asVm(request.machine);
    if (!administersHost(request.principal, vm.host))
      refuse(request, 'administer', reachesHost.error({ reach: 'give the VM a USB device of the host' }));
    requireAlso(request, 'usb', vm);
    const device = await findUsbDevice(request, request.params.device);
    if ((await vm.details()).usb.controllers.length === 0) throw noUsbController.error();
    return runTask(request, reply, {
      kind: 'host-usb.attach',
      label: 'Attaching a USB device',
      parameters: described(device),
      run: async ({ hostUsb }) => void (device.attached || (await hostUsb!.attach(vm.uuid, device.id))),
    });
  });
  route(http, 'DELETE /api/machines/:id/host-usb/:device', async (request, reply) => {
    const { uuid } = asVm(request.machine);
    const device = await findUsbDevice(request, request.params.device);
    return runTask(request, reply, {
      kind: 'host-usb.detach',
      label: 'Detaching a USB device',
      parameters: described(device),
      run: async ({ hostUsb }) => void (device.attached && (await hostUsb!.detach(uuid, device.id))),
    });
  });
}
