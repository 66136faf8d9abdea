import { noThumbnail } from '../../../protocol/failures/display.ts';
import { isLive, type VmState } from '../../../protocol/virtualbox/states.ts';
import type { ScreenOwner } from './owner.ts';

const SIZE = { width: 320, height: 240 };
const MAX_AGE_MS = 10_000;

/** One screenshot serves everyone for a while. So does a failure, lest it be retried at every request. */
export class Thumbnail {
  readonly #vm: ScreenOwner;
  #latest: { readonly png: Promise<Uint8Array>; readonly state: VmState; expires: number } | undefined;

  constructor(vm: ScreenOwner) {
    this.#vm = vm;
  }

  get(): Promise<Uint8Array> {
    const vm = this.#vm;
    const { state } = vm.info;
    const cached = this.#latest;
    const usable = cached?.state === state && (vm.busy || performance.now() < cached.expires);
    if (!isLive(state) || (vm.busy && !usable)) throw noThumbnail.error();
    if (usable) return cached.png;

    const png = vm.host.screenshots.run(async () => {
      // A screenshot that waited behind a task would hold up the other VMs' too.
      vm.requireIdle();
      return vm.host.backend.display.screenshot(vm.uuid, { monitor: 1, fit: SIZE });
    });
    const latest = { png, state, expires: Number.POSITIVE_INFINITY };
    this.#latest = latest;
    return png.finally(() => {
      latest.expires = performance.now() + MAX_AGE_MS;
    });
  }
}
