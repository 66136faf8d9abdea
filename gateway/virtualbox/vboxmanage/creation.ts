import { randomUUID } from 'node:crypto';
import type { DetectedSystem, NewVmRequest } from '../../../protocol/api/creation.ts';
import { notUnderstood } from '../../../protocol/failures/virtualbox.ts';
import type { Creation, NewVm } from '../capabilities/creation.ts';
import { type Computer, pathsOn } from '../computer/computer.ts';
import { isHostLost } from '../error.ts';
import { openHostFile } from '../library/host-file.ts';
import { checkIso } from '../library/iso.ts';
import { onceUnlocked } from '../locks.ts';
import { parseXml } from '../xml.ts';
import { parseOsTypes } from './lists.ts';
import { parseMachineReadable, type Values } from './machine-readable.ts';
import { asLongCall, flags, type VBoxManage } from './program.ts';
import { fileNameFor } from './space.ts';

/** What VirtualBox's files leave out. */
const UNSAID_MEMORY_MB = 128;
const NETWORK_NAME_OPTIONS = {
  bridged: '--bridge-adapter1',
  hostonly: '--host-only-adapter1',
  natnetwork: '--nat-network1',
  intnet: '--intnet1',
} as const;

export function creation(vboxmanage: VBoxManage): Creation {
  const { computer } = vboxmanage;
  return {
    osTypes: async () => parseOsTypes(await vboxmanage.run(['list', 'ostypes'])),

    // VBoxManage lists no recommendations, but applies them. The trial VM is never registered.
    recommend: (osType) =>
      computer.withPrivateFolder(async (folder) => {
        await vboxmanage.run([
          'createvm',
          '--name',
          'trial',
          '--ostype',
          osType,
          '--default',
          '--basefolder',
          folder,
        ]);
        const xml = await computer.readFile(pathsOn(computer).join(folder, 'trial', 'trial.vbox'));
        const [machine] = parseXml(String(xml))?.all('VirtualBox', 'Machine') ?? [];
        const hardware = machine?.child('Hardware');
        if (!hardware) throw notUnderstood.error({ request: 'VBoxManage createvm' });
        const cpu = hardware.child('CPU') ?? machine?.child('Platform')?.child('CPU');
        return {
          memoryMb: Number(hardware.child('Memory')?.attribute('RAMSize') ?? UNSAID_MEMORY_MB),
          cpus: Number(cpu?.attribute('count') ?? 1),
          firmware: hardware.child('Firmware')?.attribute('type')?.startsWith('EFI') ? 'efi' : 'bios',
        };
      }),

    async detect(iso) {
      await checkIso(await openHostFile(computer, iso));
      // It fails for a system that it does not know, and for some that it then names all the same.
      const output: Buffer[] = [];
      await vboxmanage
        .run(['unattended', 'detect', '--iso', iso, '--machine-readable'], {
          onStdout: (bytes) => output.push(bytes),
        })
        .catch((error) => {
          if (isHostLost(error)) throw error;
        });
      return readDetected(parseMachineReadable(String(Buffer.concat(output))));
    },

    async create(vm, finish, { signal, progress }) {
      const id = randomUUID();
      const disk = await diskPathFor(vboxmanage, vm, id);
      const steps = [
        () => vboxmanage.onVm('modifyvm', id, hardwareOptions(vm)),
        () => addDrives(vboxmanage, id, vm, disk),
        () => finish(id),
        () => vm.unattended && prepareInstallation(vboxmanage, id, vm.iso!, vm.unattended),
      ];
      // Registered from the first, so that whatever a killed gateway leaves is in the list.
      await vboxmanage.run([
        'createvm',
        ...flags({ '--name': vm.name, '--groups': vm.group, '--ostype': vm.osType, '--uuid': id }),
        '--default',
        '--register',
      ]);
      try {
        for (const [index, step] of steps.entries()) {
          progress?.(Math.round((100 * (index + 1)) / (steps.length + 1)));
          await step();
          signal?.throwIfAborted();
        }
        return id;
      } catch (error) {
        await discardNewVm(vboxmanage, id, vm.folder, disk);
        throw error;
      }
    },
  };
}

/** VirtualBox may still know an earlier VM's disk whose file has gone, and takes no second one at its path. */
async function diskPathFor(vboxmanage: VBoxManage, { folder, name }: NewVm, id: string): Promise<string> {
  const stem = pathsOn(vboxmanage.computer).join(folder, fileNameFor(name));
  const known = await vboxmanage.run(['list', 'hdds'], asLongCall());
  return known.includes(`${stem}.vdi`) ? `${stem}-${id.slice(0, 8)}.vdi` : `${stem}.vdi`;
}

function readDetected(values: Values): DetectedSystem | undefined {
  const osType = values.get('OSTypeId');
  if (!osType) return undefined;
  return {
    osType,
    version: values.get('OSVersion') ?? '',
    unattended: values.get('IsInstallSupported') === 'on',
    editions: [...values].flatMap(([key, name]) =>
      key.startsWith('ImageIndex') ? { index: Number(key.replace(/\D+/, '')), name } : [],
    ),
  };
}

function hardwareOptions({ memoryMb, cpus, firmware, network = { mode: 'nat' } }: NewVm): string[] {
  const { mode, name } = network;
  return flags({
    '--memory': memoryMb,
    '--cpus': cpus,
    '--ioapic': cpus > 1 || firmware === 'efi' ? 'on' : undefined,
    '--firmware': firmware,
    // An empty disk is passed over, and once it has a system the installer does not come again.
    '--boot1': 'disk',
    '--boot2': 'dvd',
    '--boot3': 'none',
    '--nic1': mode,
    ...(mode !== 'nat' && mode !== 'none' && { [NETWORK_NAME_OPTIONS[mode]]: name }),
  });
}

/** On the controllers that `--default` has made: the first for discs and the last for disks, which may be one. */
async function addDrives(vboxmanage: VBoxManage, id: string, vm: NewVm, disk: string): Promise<void> {
  const controllers = [...(await vboxmanage.showVmInfo(id))]
    .filter(([key, name]) => key.startsWith('storagecontrollername') && name !== 'Floppy')
    .map(([, name]) => name);
  const attach = (controller: string | undefined, port: number, type: string, medium: string) =>
    vboxmanage.onVm(
      'storageattach',
      id,
      flags({
        '--storagectl': controller,
        '--port': port,
        '--device': 0,
        '--type': type,
        '--medium': medium,
      }),
    );
  await attach(controllers[0], controllers.length === 1 ? 1 : 0, 'dvddrive', vm.iso ?? 'emptydrive');
  if (vm.diskMb === 0) return;
  await vboxmanage.run(
    ['createmedium', 'disk', '--filename', disk, '--size', String(vm.diskMb)],
    asLongCall(),
  );
  await attach(controllers.at(-1), 0, 'hdd', disk);
}

/** Its output has the password, and is dropped. */
async function prepareInstallation(
  vboxmanage: VBoxManage,
  id: string,
  iso: string,
  { user, password, hostname, edition, productKey, additions }: NonNullable<NewVmRequest['unattended']>,
): Promise<void> {
  await vboxmanage.withSecretFile(password, (file) =>
    vboxmanage.inTurn(
      id,
      [
        ...['unattended', 'install', id],
        ...flags({ '--iso': iso, '--user': user, '--password-file': file, '--hostname': hostname }),
        ...flags({ '--image-index': edition, '--key': productKey }),
        additions ? '--install-additions' : '--no-install-additions',
      ],
      asLongCall(),
    ),
  );
}

/**
 * Removes a VM that has just been made, and the files in its folder, which had none before. If VirtualBox refuses,
 * the VM stays in the list with all its files.
 */
export async function discardNewVm(
  vboxmanage: VBoxManage,
  id: string,
  folder: string,
  disk?: string,
): Promise<void> {
  const { computer } = vboxmanage;
  try {
    await onceUnlocked(() => vboxmanage.onVm('unregistervm', id, ['--delete'], asLongCall()));
    if (disk && (await computer.stat(disk))) await vboxmanage.run(['closemedium', 'disk', disk, '--delete']);
    await clearNewFolder(computer, folder);
  } catch {
    // The failure that led here is the one to report.
  }
}

/** Of a VM that has come to nothing. A folder with a settings file is someone's VM after all, and one inside is a group's. */
export async function clearNewFolder(computer: Computer, folder: string): Promise<void> {
  const entries = await computer.listFolder(folder);
  if (entries.some(({ name }) => name.endsWith('.vbox'))) return;
  const files = entries.filter(({ kind }) => kind === 'file');
  if (files.length === entries.length) return computer.remove(folder);
  for (const { name } of files) await computer.remove(pathsOn(computer).join(folder, name));
}
