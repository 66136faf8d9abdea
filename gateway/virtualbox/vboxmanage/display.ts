import { once } from 'node:events';
import { extname } from 'node:path';
import { Worker } from 'node:worker_threads';
import { notUnderstood } from '../../../protocol/failures/virtualbox.ts';
import type { Size } from '../../../protocol/screen/geometry.ts';
import { isLive } from '../../../protocol/virtualbox/states.ts';
import type { Display, VrdeInfo } from '../capabilities/display.ts';
import { moduleDeclaring } from '../display/vrde-module.ts';
import { integer, readState, type Values } from './machine-readable.ts';
import { flags, type VBoxManage } from './program.ts';

const SHRINK_WORKER = new URL(`./shrink-worker${extname(import.meta.url)}`, import.meta.url);

export const display = (vboxmanage: VBoxManage): Display => ({
  screenshot(id, fit) {
    return vboxmanage.computer.withPrivateFile(async (file) => {
      await vboxmanage.onVm('controlvm', id, ['screenshotpng', file]);
      return shrinkPng(await vboxmanage.computer.readFile(file), fit);
    });
  },

  async hintMode(id, monitor, { width, height }) {
    await vboxmanage.onVm('controlvm', id, [
      'setvideomodehint',
      ...[width, height, 32, monitor - 1].map(String),
    ]);
  },

  async configure(id, { enable, ports, address, pack }) {
    if (pack !== undefined || !isLive(readState(await vboxmanage.showVmInfo(id)))) {
      const args = flags({
        '--vrdeextpack': pack,
        '--vrdeaddress': address,
        '--vrdeport': ports,
        '--vrde': enable && 'on',
      });
      await vboxmanage.onVm('modifyvm', id, args);
      return;
    }
    if (address !== undefined)
      await vboxmanage.onVm('controlvm', id, ['vrdeproperty', `TCP/Address=${address}`]);
    if (ports !== undefined) await vboxmanage.onVm('controlvm', id, ['vrdeport', ports]);
    if (enable) await vboxmanage.onVm('controlvm', id, ['vrde', 'on']);
  },
});

export function readVrde(values: Values): VrdeInfo | undefined {
  if (values.get('vrde') !== 'on') return undefined;
  const authentication = values.get('vrdeauthtype');
  const properties = [...values.keys()].flatMap((key) => /^vrdeproperty\[(.*)\]$/.exec(key)?.[1] ?? []);
  return {
    port: integer(values.get('vrdeport'), -1),
    ports: values.get('vrdeports') ?? '',
    address: values.get('vrdeaddress') ?? '',
    authentication: authentication === 'external' || authentication === 'guest' ? authentication : 'null',
    module: moduleDeclaring(properties),
  };
}

/** In a thread, because decoding a whole screen would hold up every console. */
async function shrinkPng(png: Uint8Array, fit: Size): Promise<Uint8Array> {
  try {
    return (await once(new Worker(SHRINK_WORKER, { workerData: { png, fit } }), 'message'))[0];
  } catch {
    throw notUnderstood.error({ request: 'VBoxManage controlvm screenshotpng' });
  }
}
