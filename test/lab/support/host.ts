import { execFile, spawn } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, delimiter, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { decodePng } from '../../support/pictures.ts';
import { freePort } from '../../support/ports.ts';

/** Where `image/install` has put VirtualBox and the guest's disc. */
export const LAB = process.env.VRDP_LAB ?? '/var/cache/vrdp-web-lab';
export const VBOXMANAGE = join(LAB, 'bin/VBoxManage');
export const labIsUsable = () => existsSync(join(LAB, 'complete')) && process.getuid?.() === 0;

const BARE_VM =
  '--vm-execution-engine recompiler --memory 32 --nic1 none --bios-boot-menu disabled --bios-logo-display-time 0';
const LINUX_VM = `--memory 512 --vram 64 --graphicscontroller vmsvga --usb-xhci on --uart1 0x3F8 4
  --clipboard-mode bidirectional --audio-enabled on --audio-controller ac97 --audio-driver null --audio-out on --audio-in on`;
const DRIVE = '--storagectl IDE --port 0 --device 0 --type dvddrive';
const words = (text) => text.split(/\s+/);

/** A test's own command may meet the brief lock of another, a VM that has just stopped, or a VBoxSVC that is ending. */
const PASSING =
  /already locked|being unlocked|unlocked unexpectedly|request pending|not ready|(not available\)\s+|UnlockMachine).*VBoxManageInfo|Context: "LockMachine|Failed to create .* object/;

/**
 * A VirtualBox of its own, with no VMs. `prefix` runs its programs elsewhere, as `ip netns exec NAME` does.
 * Unless it is kept `awake`, its service ends 5 s after each command, and forgets what it has not saved.
 */
export async function startHost({ prefix = [], awake = false } = {}) {
  const home = mkdtempSync(join(tmpdir(), 'vrdp-lab-'));
  const env = {
    PATH: `${join(LAB, 'bin')}${delimiter}${process.env.PATH}`,
    VBOX_USER_HOME: home,
    VBOX_IPC_SOCKETID: basename(home),
  };
  const options = { env: { ...process.env, ...env } };
  const run = async (...command) => {
    const [program, ...args] = [...prefix, ...command].map(String);
    const { stdout, stderr } = await promisify(execFile)(program, args, options);
    // It also ends well when it has stopped halfway.
    if (args.includes('showvminfo') && PASSING.test(stderr))
      throw Object.assign(new Error(stderr), { stderr });
    return stdout;
  };
  const manage = async (...args) => {
    for (let tries = 1; ; tries++) {
      try {
        return await run('VBoxManage', ...args);
      } catch (error) {
        if (tries === 100 || !PASSING.test(error.stderr)) throw error;
        await sleep(200);
      }
    }
  };
  const info = async (vm) => parseInfo(await manage('showvminfo', vm, '--machinereadable'));

  const services = () =>
    processesOf(home).filter((pid) =>
      /^(VBoxSVC|VBoxXPCOMIPCD|vboxwebsrv)$/m.test(
        unlessGone(() => readFileSync(`/proc/${pid}/comm`, 'utf8')),
      ),
    );

  const start = (...command) => {
    const [program, ...args] = [...prefix, ...command].map(String);
    return spawn(program, args, { ...options, stdio: 'ignore' });
  };
  if (awake) {
    const ready = join(home, 'VBoxSVC.pid');
    const service = start('VBoxSVC', '--pidfile', ready);
    while (!existsSync(ready)) {
      if (service.exitCode !== null) throw new Error(`VBoxSVC ended with status ${service.exitCode}.`);
      await sleep(10);
    }
  }

  await manage('setproperty', 'machinefolder', home);
  return {
    home,
    /** With these variables, a gateway takes this for the local VirtualBox. */
    env,
    run,
    manage,
    info,

    /** Makes a VM that has only its firmware, or else boots `disc`. Resolves with its UUID. */
    async newVm(name, { disc, settings = [] } = {}) {
      await manage('createvm', '--name', name, '--ostype', disc ? 'Debian_64' : 'Other', '--register');
      await manage('modifyvm', name, ...words(BARE_VM));
      await manage('storagectl', name, ...words('--name IDE --add ide'));
      await manage('storageattach', name, ...words(DRIVE), '--medium', disc ?? 'emptydrive');
      if (disc) await manage('modifyvm', name, ...words(LINUX_VM));
      if (settings.length > 0) await manage('modifyvm', name, ...settings);
      return (await info(name)).UUID;
    },

    async screenshot(vm, monitor = 1) {
      const path = join(home, 'screenshot.png');
      await manage('controlvm', vm, 'screenshotpng', path, monitor - 1);
      return decodePng(readFileSync(path));
    },

    /** Starts `vboxwebsrv`, on loopback and with no password by default. Resolves with its port. */
    async startWebService({ address = '127.0.0.1', authentication = 'null', args = [], port } = {}) {
      port ??= await freePort();
      await manage('setproperty', 'websrvauthlibrary', authentication);
      const service = start('vboxwebsrv', '--host', address, '--port', port, ...args);
      while (!(await run('ss', '--no-header', '--listening', '--tcp', `sport = ${port}`))) {
        if (service.exitCode !== null) throw new Error(`vboxwebsrv ended with status ${service.exitCode}.`);
        await sleep(100);
      }
      return port;
    },

    services,
    /** Kills all its processes. The next command starts VBoxSVC again, which reads its files anew. */
    crash: () => killAll(() => processesOf(home)),

    async close() {
      await killAll(() => processesOf(home));
      for (const folder of [home, join(tmpdir(), `.vbox-${env.VBOX_IPC_SOCKETID}-ipc`)]) {
        rmSync(folder, { recursive: true, force: true });
      }
    },
  };
}

/** The settings of a VRDP display that listens on loopback alone. */
export const vrdpOn = (port) =>
  `--vrde on --vrde-extpack Built-in-VBoxVRDP --vrde-address 127.0.0.1 --vrde-port ${port}`.split(' ');

const parseInfo = (output) =>
  Object.fromEntries([...output.matchAll(/^"?(.+?)"?="?(.*?)"?$/gm)].map(([, key, value]) => [key, value]));

/** VirtualBox detaches its service and its VMs, so they are known by the home that they inherited. */
const processesOf = (home) =>
  readdirSync('/proc')
    .filter((pid) => /^\d+$/.test(pid))
    .filter((pid) =>
      unlessGone(() => readFileSync(`/proc/${pid}/environ`, 'latin1').includes(`VBOX_USER_HOME=${home}\0`)),
    )
    .map(Number);

async function killAll(find) {
  for (let left = find(); left.length > 0; left = find()) {
    for (const pid of left) unlessGone(() => process.kill(pid, 'SIGKILL'));
    await sleep(50);
  }
}

function unlessGone(touchProcess) {
  try {
    return touchProcess();
  } catch (error) {
    if (!['ENOENT', 'ESRCH', 'EACCES'].includes(error.code)) throw error;
  }
}
