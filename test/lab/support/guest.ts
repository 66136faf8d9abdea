import { createHash } from 'node:crypto';
import { cpSync, existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { freePort } from '../../support/ports.ts';
import { LAB, startHost, vrdpOn } from './host.ts';
import { openShell } from './shell.ts';

const NAME = 'linux';
const SNAPSHOT = 'ready';
/** Stands in a kept VM's settings for the home of whichever host gets a copy. */
const HOME = '@HOME@';

/** The states of the Linux guest that tests start from. A saved state fixes the hardware. */
export const GUESTS = {
  console: { settings: [], commands: [] },
  // With this controller the text console shows on both, and so needs no desktop.
  twoMonitors: {
    settings: '--graphicscontroller vboxvga --monitor-count 2 --vrde-multi-con on'.split(' '),
    commands: [],
  },
  // Without a display driver, the console stays in a text mode.
  textMode: {
    settings: '--nic1 nat --nic-type1 82540EM'.split(' '),
    commands: [],
    kernelOption: 'nomodeset',
  },
  desktop: { settings: [], commands: ['desktop', 'xdotool search --sync --onlyvisible --class xterm'] },
};

/** Boots a kind of guest, and keeps a snapshot of it beside the lab, unless there is one. Resolves with its folder. */
export async function prepareGuest(kind) {
  const { settings, commands, kernelOption } = GUESTS[kind];
  const recipe = createHash('sha256').update(JSON.stringify(GUESTS[kind])).digest('hex').slice(0, 8);
  const folder = join(LAB, 'snapshots', `${kind}-${recipe}`);
  if (existsSync(folder)) return folder;

  const host = await startHost();
  try {
    const serial = join(host.home, 'serial');
    await host.newVm(NAME, {
      disc: join(LAB, 'guest.iso'),
      settings: [...vrdpOn(await freePort()), '--uart-mode1', 'server', serial, ...settings],
    });
    if (kernelOption) await bootWith(host, kernelOption);
    await host.manage('startvm', NAME, '--type', 'headless');
    const shell = await openShell(serial);
    await shell.read(/guest ready/);
    // Without its echo and prompt, the shell writes only what commands write.
    await shell.write('stty -echo; PS1=; echo $((6 * 7))\n');
    await shell.read(/^42$/m);
    // A snapshot of a serial port with a byte unsent never sends again. So all is read, and the port stays open.
    for (const command of [...commands, 'true']) await shell.run(command);
    await host.manage('snapshot', NAME, 'take', SNAPSHOT);
    shell.close();
    await host.manage('controlvm', NAME, 'poweroff');
    await host.manage('snapshot', NAME, 'restore', SNAPSHOT);

    const draft = `${folder}.${process.pid}`;
    copyVm(join(host.home, NAME), draft, host.home, HOME);
    if (!existsSync(folder)) renameSync(draft, folder);
    return folder;
  } finally {
    await host.close();
  }
}

/** Puts a disc with only the kernel, and one more option for it, before the guest's own. */
async function bootWith(host, option) {
  const [content, disc] = [join(host.home, 'boot'), join(host.home, NAME, 'boot.iso')];
  const config = join(content, 'isolinux/isolinux.cfg');
  cpSync(join(LAB, 'guest/isolinux'), join(content, 'isolinux'), { recursive: true });
  writeFileSync(config, readFileSync(config, 'utf8').replace('/dev/sr0', `/dev/sr1 ${option}`));
  const bootable = '-b isolinux/isolinux.bin -no-emul-boot -boot-load-size 4 -boot-info-table'.split(' ');
  await host.run('xorriso', '-as', 'mkisofs', '-quiet', '-o', disc, ...bootable, content);
  const drive = '--storagectl IDE --device 0 --type dvddrive --port'.split(' ');
  for (const [port, medium] of [disc, join(LAB, 'guest.iso')].entries())
    await host.manage('storageattach', NAME, ...drive, port, '--medium', medium);
}

/** The Linux guest, running from its snapshot with VRDP on loopback. `settings` are those that a saved VM takes. */
export async function startGuest(host, kind, { settings = [] } = {}) {
  const folder = join(host.home, NAME);
  const port = await freePort();
  copyVm(await prepareGuest(kind), folder, HOME, host.home);
  await host.manage('registervm', join(folder, `${NAME}.vbox`));
  await host.manage('modifyvm', NAME, '--vrde-port', port, ...settings);
  const id = (await host.info(NAME)).UUID;
  await host.manage('startvm', NAME, '--type', 'headless');
  return { ...(await openShell(join(host.home, 'serial'))), id, name: NAME, port };
}

function copyVm(from, to, oldHome, newHome) {
  cpSync(from, to, { recursive: true, filter: (path) => !/Logs|-prev$/.test(path) });
  const settings = join(to, `${NAME}.vbox`);
  writeFileSync(settings, readFileSync(settings, 'utf8').replaceAll(oldHome, newHome));
}
