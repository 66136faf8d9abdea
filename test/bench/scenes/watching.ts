import { setTimeout as sleep } from 'node:timers/promises';
import { labIsUsable, startHost } from '../../lab/support/host.ts';
import { launchGateway } from '../../support/gateway.ts';
import { cpuMs } from '../measure/processes.ts';
import { atMost, figure, type Scene } from './scene.ts';

const VMS = 100;
const RUNNING = 3;
/** For the gateway's start-up work, such as compiling, to pass. */
const SETTLE_MS = 15_000;
const MINUTE_MS = 60_000;

/** A host of many VMs that are watched through VBoxManage. It needs the lab, and root. */
export const watching: Scene = {
  name: 'watching',
  group: 'limits',
  oursOnly: true,
  async run(stage) {
    if (!labIsUsable()) {
      return [figure(`Watching ${VMS} VMs (needs the lab, and root)`, Number.NaN, 'CPU s/min')];
    }
    const host = await startHost();
    stage.defer(() => host.close());
    const first = await host.newVm('vm-0');
    for (let vm = 1; vm < VMS; vm++) await host.manage('clonevm', first, '--name', `vm-${vm}`, '--register');
    for (let vm = 1; vm <= RUNNING; vm++) {
      await host.manage('startvm', `vm-${vm}`, '--type', 'headless');
      await host.manage('controlvm', `vm-${vm}`, 'pause');
    }
    const gateway = await launchGateway([], { env: host.env });
    stage.defer(() => gateway.close());
    const list = async () => (await gateway.fetch('/api/machines')).json();
    if ((await list()).length !== VMS) throw new Error('Not every VM is listed.');

    await sleep(SETTLE_MS);
    const used = () => cpuMs([gateway.pid, ...host.services()], { withChildren: true });
    const before = used();
    await sleep(MINUTE_MS);
    const seconds = (used() - before) / 1000;

    let slowest = 0;
    for (const [command, name, state] of [
      [['modifyvm', first, '--name', 'renamed'], 'renamed', 'poweroff'],
      [['startvm', first, '--type', 'headless'], 'renamed', 'running'],
      [['controlvm', first, 'pause'], 'renamed', 'paused'],
      [['controlvm', first, 'poweroff'], 'renamed', 'poweroff'],
      [['createvm', '--name', 'new', '--register'], 'new', 'poweroff'],
    ]) {
      await host.manage(...command);
      const began = performance.now();
      while (!(await list()).some((vm) => vm.name === name && vm.state === state)) await sleep(50);
      slowest = Math.max(slowest, performance.now() - began);
    }
    return [
      figure(`Watching ${VMS} VMs: the gateway, its children and VBoxSVC`, seconds, 'CPU s/min', atMost(0.5)),
      figure('The slowest of five changes from a shell shows after', slowest / 1000, 's', atMost(3)),
    ];
  },
};
