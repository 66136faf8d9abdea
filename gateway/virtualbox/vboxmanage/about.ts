import { driverMissing } from '../../../protocol/failures/virtualbox.ts';
import type { VrdeModule } from '../capabilities/display.ts';
import type { HostInfo } from '../capabilities/inventory.ts';
import { findVrdpPack, parseVersion } from '../display/vrde-module.ts';
import { moduleOfUsablePack, parseDefaultModule, parseOsTypes } from './lists.ts';
import type { VBoxManage } from './program.ts';

/** Each list wakes VirtualBox's service, which then reads every VM. */
const MAX_AGE_MS = 15 * 60_000;

interface Answers {
  readonly info: HostInfo;
  readonly packs: string;
  readonly askedAt: number;
}

/** What VBoxManage says of its host, asked no more often than need be. */
export class HostAnswers {
  readonly #vboxmanage: VBoxManage;
  #answers: Promise<Answers> | undefined;
  #osTypes: Promise<ReadonlyMap<string, string>> | undefined;

  constructor(vboxmanage: VBoxManage) {
    this.#vboxmanage = vboxmanage;
  }

  async about(): Promise<HostInfo> {
    const earlier = await this.#answers;
    if (earlier) {
      const { version, defaultModule } = earlier.info;
      const upgraded = parseVersion(await this.#optional('--version')) !== version;
      // Someone may be installing the missing module just now.
      if (upgraded || defaultModule === 'none' || performance.now() - earlier.askedAt > MAX_AGE_MS)
        this.forget();
    }
    const { info } = await this.#latest();
    return { ...info, warning: this.#vboxmanage.lacksDriver ? driverMissing() : undefined };
  }

  forget(): void {
    this.#answers = this.#osTypes = undefined;
  }

  /** That of a VM which names this extension pack, or none. */
  async moduleOf(pack: string): Promise<VrdeModule> {
    const { info, packs } = await this.#latest();
    return pack === '' ? info.defaultModule : moduleOfUsablePack(pack, packs, info.version);
  }

  async describeOsType(id: string): Promise<string> {
    this.#osTypes ??= this.#optional('list', 'ostypes').then(parseOsTypes);
    return (await this.#osTypes).get(id) ?? id;
  }

  #latest(): Promise<Answers> {
    this.#answers ??= this.#ask();
    return this.#answers;
  }

  async #ask(): Promise<Answers> {
    const [version, properties, packs] = await Promise.all([
      this.#optional('--version').then(parseVersion),
      this.#optional('list', 'systemproperties'),
      this.#optional('list', 'extpacks'),
    ]);
    const info = {
      version,
      defaultModule: parseDefaultModule(properties, packs, version),
      vrdpPack: findVrdpPack(packs),
    };
    // A list that failed is asked for again at the next opportunity.
    return { info, packs, askedAt: properties && packs ? performance.now() : Number.NEGATIVE_INFINITY };
  }

  #optional(...args: string[]): Promise<string> {
    return this.#vboxmanage.run(args).catch(() => '');
  }
}
