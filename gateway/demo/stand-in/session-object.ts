import { encodePng } from '../../base/png.ts';
import { scaleDown } from '../../virtualbox/display/scale.ts';
import { fail } from './com-error.ts';
import { ComObject, progressOf, Results } from './com-object.ts';
import type { VmConfig } from './config.ts';
import { mutableMachineObject } from './machine-object.ts';
import type { StandInVm } from './vm.ts';

const BASE64_LINE = /.{1,64}/g;

/** A lock on one VM. Changes that were not saved end with it. */
export class Session {
  #vm: StandInVm | undefined;
  #saved: VmConfig | undefined;

  readonly object = new ComObject<Session>(
    'ISession',
    {
      getMachine: () => mutableMachineObject(this.#locked, this),
      getConsole: () => (this.#locked.hasProcess ? consoleObject(this.#locked) : ''),
      unlockMachine: () => this.unlock(),
    },
    this,
  );

  get #locked(): StandInVm {
    return this.#vm ?? fail('failed', 'The session is not locked (session state: Unlocked)');
  }

  lock(vm: StandInVm): void {
    if (this.#vm) fail('locked', 'The given session is busy');
    this.#vm = vm;
  }

  beginChange(): void {
    this.#saved ??= structuredClone(this.#locked.config);
  }

  save(): Promise<void> {
    this.#saved = undefined;
    return this.#locked.saveSettings();
  }

  unlock(): void {
    Object.assign(this.#locked.config, this.#saved);
    this.#vm = undefined;
    this.#saved = undefined;
  }
}

const consoleObject = (vm: StandInVm) =>
  new ComObject('IConsole', {
    pause: () => vm.pause(),
    resume: () => vm.resume(),
    reset: () => vm.reset(),
    powerButton: () => vm.powerButton(),
    powerDown: () => progressOf(() => vm.powerDown()),
    teleport: ({ text, number }) =>
      progressOf((progress) =>
        vm.teleport(
          { host: text('hostname'), port: number('tcpport'), password: text('password') },
          progress,
        ),
      ),
    getVRDEServerInfo: () => ({ active: false, port: vm.livePort }),
    getDisplay: () => displayObject(vm),
  });

const displayObject = (vm: StandInVm) =>
  new ComObject('IDisplay', {
    getScreenResolution: async () => {
      const { width, height } = await vm.screen();
      return new Results({ width, height });
    },
    takeScreenShotToArray: async ({ number }) => {
      const screen = await vm.screen();
      const size = { width: number('width'), height: number('height') };
      const png = encodePng(scaleDown(screen.bytes, screen, size), size);
      return png.toString('base64').replaceAll(BASE64_LINE, '$&\n');
    },
    setVideoModeHint: ({ number }) =>
      vm.hintMode(number('display'), { width: number('width'), height: number('height') }),
  });
