import { readFileSync, writeFileSync } from 'node:fs';
import { encodePng } from '../../../gateway/base/png.ts';
import { fail } from '../../../gateway/demo/stand-in/com-error.ts';
import { newUsbFilter } from '../../../gateway/demo/stand-in/config.ts';
import { isLive } from '../../../protocol/virtualbox/states.ts';
import * as output from './output.ts';

/** Carries out one command line on a stand-in host, and resolves to the lines of its output. */
export async function runCommand(host, args, progress) {
  const [command, id, ...rest] = args;
  const option = (name) => (args.includes(name) ? args[args.indexOf(name) + 1] : undefined);
  if (command === '--version') return [`${host.version}r170000`];
  if (command === 'list') return list(host, args.at(-1), args.includes('--long'));

  const vm = host.find(option('--target') ?? id);
  if (vm.state === 'inaccessible') fail('inaccessible', 'The object functionality is limited');
  const [verb, ...values] = rest;
  const commands = {
    showvminfo: () => output.vmInfo(vm),
    startvm: () => (option('--type') === 'headless' ? vm.start(progress) : unknown('--type')),
    controlvm: () => control(vm, verb, values, option, progress),
    getextradata: () => [vm.extraData?.[verb] ? `Value: ${vm.extraData[verb]}` : 'No value set!'],
    setextradata() {
      vm.extraData = { ...vm.extraData, [verb]: values[0] };
    },
    modifyvm: () => modify(vm, rest),
    snapshot: () => snapshot(vm, verb, values, progress),
    storageattach() {
      const medium = option('--medium').replace(/^emptydrive$/, '');
      const slot = [option('--storagectl'), Number(option('--port')), Number(option('--device'))];
      vm.mount(...slot, medium, args.includes('--forceunmount'));
      return vm.saveSettings();
    },
    usbfilter() {
      const filter = { ...newUsbFilter(option('--name')), active: true, remote: option('--remote') };
      vm.config.usbFilters.splice(Number(verb), 0, filter);
      return vm.saveSettings();
    },
  };
  return (await (commands[command] ?? unknown(command))()) ?? [];
}

function unknown(word) {
  throw new Error(`Invalid parameter '${word}'`);
}

function list(host, what, long) {
  if (what === 'systemproperties') return [`Remote desktop ExtPack:          ${host.defaultPack}`];
  if (what === 'extpacks') return output.extensionPacks(host);
  const all = [...host.vms.values()];
  const vms = { vms: all, runningvms: all.filter(({ state }) => isLive(state)) }[what] ?? unknown(what);
  return long ? output.longVmList(vms) : output.vmList(vms);
}

function control(vm, verb, values, option, progress) {
  if (!vm.hasProcess) throw new Error(`Machine '${vm.config.name}' is not currently running.`);
  const changeVrde = (change) => {
    Object.assign(vm.config.vrde, change);
    return vm.saveSettings();
  };
  const uart = /^changeuartmode([1-4])$/.exec(verb)?.[1];
  if (uart) {
    setSerialMode(vm.config.serialPorts[uart - 1], ...values);
    return vm.saveSettings();
  }
  const verbs = {
    pause: () => vm.pause(),
    resume: () => vm.resume(),
    reset: () => vm.reset(),
    acpipowerbutton: () => vm.powerButton(),
    poweroff: () => vm.powerDown(),
    savestate: () => vm.saveState(progress),
    vrde: () => changeVrde({ enabled: values[0] === 'on' }),
    vrdeport: () => changeVrde({ ports: values[0] }),
    vrdeproperty: () =>
      changeVrde({ address: /^TCP\/Address=(.*)/.exec(values[0])?.[1] ?? unknown(values[0]) }),
    setvideomodehint: () =>
      vm.hintMode(Number(values[3]), { width: Number(values[0]), height: Number(values[1]) }),
    async screenshotpng() {
      const { bytes, width, height } = await vm.screen();
      writeFileSync(values[0], encodePng(Buffer.from(bytes), { width, height }));
    },
    teleport() {
      const password = readFileSync(option('--passwordfile'), 'utf8');
      return vm.teleport({ host: option('--host'), port: Number(option('--port')), password }, progress);
    },
  };
  return (verbs[verb] ?? unknown(verb))();
}

function setSerialMode(port, mode, path) {
  Object.assign(port, {
    hostMode: { server: 'HostPipe', tcpserver: 'TCP' }[mode] ?? unknown(mode),
    server: true,
    path,
  });
}

function modify(vm, words) {
  vm.requireStopped();
  const { config } = vm;
  const next = () => words.shift();
  while (words.length > 0) {
    const [, name, number] = /^--(\D+)(\d?)$/.exec(words[0]) ?? unknown(words[0]);
    next();
    const port = config.serialPorts[number - 1];
    const options = {
      vrde: () => [config.vrde, { enabled: next() === 'on' }],
      vrdeport: () => [config.vrde, { ports: next() }],
      vrdeaddress: () => [config.vrde, { address: next() }],
      vrdeextpack: () => [config.vrde, { pack: next().replace(/^default$/, '') }],
      teleporter: () => [config, { teleporterEnabled: next() === 'on' }],
      teleporterport: () => [config, { teleporterPort: Number(next()) }],
      teleporterpasswordfile: () => [config, { teleporterPassword: readFileSync(next(), 'utf8') }],
      uart: () => [port, { enabled: true, IOAddress: Number(next()), IRQ: Number(next()) }],
      uartmode: () => [port, setSerialMode(port, next(), next())],
    };
    Object.assign(...(options[name] ?? unknown(name))());
  }
  return vm.saveSettings();
}

function snapshot(vm, verb, [first, , description = ''], progress) {
  const verbs = {
    take: () => vm.takeSnapshot(first, description, progress),
    restore: () => vm.restoreSnapshot(first, progress),
    delete: () => vm.deleteSnapshot(first, progress),
    list() {
      if (!vm.snapshots.current) throw new Error('This machine does not have any snapshots');
      return (first === '--machinereadable' ? output.snapshotList : output.plainSnapshotList)(vm.snapshots);
    },
  };
  return (verbs[verb] ?? unknown(verb))();
}
