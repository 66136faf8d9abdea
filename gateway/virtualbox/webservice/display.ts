import type { Size } from '../../../protocol/screen/geometry.ts';
import { isLive, type VmState } from '../../../protocol/virtualbox/states.ts';
import type { Display, VrdeInfo } from '../capabilities/display.ts';
import { fitWithin } from '../display/scale.ts';
import { moduleDeclaring } from '../display/vrde-module.ts';
import type { Ref } from './logon.ts';
import { otherwise, withConsole } from './operations.ts';
import type { WebService } from './service.ts';

export const display = (service: WebService): Display => ({
  screenshot(id, fit) {
    return service.withConsole(id, async (console) => {
      const display = await console.open('IDisplay', 'getDisplay');
      const mode = await display.call('getScreenResolution', { screenId: 0 });
      const side = (name: keyof Size) => Number(mode.text(name)) || fit[name];
      const size = fitWithin({ width: side('width'), height: side('height') }, fit);
      const reply = await display.call('takeScreenShotToArray', {
        screenId: 0,
        ...size,
        bitmapFormat: 'PNG',
      });
      return Buffer.from(reply.text(), 'base64');
    });
  },

  hintMode(id, monitor, { width, height }) {
    return service.withConsole(id, async (console) => {
      const display = await console.open('IDisplay', 'getDisplay');
      const place = { display: monitor - 1, enabled: true, changeOrigin: false, originX: 0, originY: 0 };
      await display.call('setVideoModeHint', { ...place, width, height, bitsPerPixel: 32, notify: true });
    });
  },

  configure(id, { enable, ports, address, pack }) {
    return service.change(id, async (mutable) => {
      const server = await mutable.open('IVRDEServer', 'getVRDEServer');
      await server.set({ VRDEExtPack: pack === 'default' ? '' : pack });
      for (const [key, value] of Object.entries({ 'TCP/Address': address, 'TCP/Ports': ports })) {
        if (value !== undefined) await server.call('setVRDEProperty', { key, value });
      }
      await server.set({ enabled: enable });
    });
  },
});

export async function readVrde(machine: Ref, state: VmState): Promise<VrdeInfo | undefined> {
  const server = await machine.open('IVRDEServer', 'getVRDEServer');
  if (!(await server.is('enabled'))) return undefined;
  const property = async (key: string) => (await server.call('getVRDEProperty', { key })).text();
  const authentication = (await server.get('authType')).toLowerCase();
  // Without a usable module this fails.
  const declared = await server.call('getVRDEProperties').catch(otherwise(undefined));
  return {
    port: isLive(state) ? await readLivePort(machine).catch(otherwise(-1)) : -1,
    ports: await property('TCP/Ports'),
    address: await property('TCP/Address'),
    authentication: authentication === 'external' || authentication === 'guest' ? authentication : 'null',
    module: moduleDeclaring(declared?.texts() ?? []),
  };
}

const readLivePort = (machine: Ref) =>
  withConsole(machine, async (console) =>
    Number((await console.call('getVRDEServerInfo')).child()?.text('port') ?? -1),
  );
