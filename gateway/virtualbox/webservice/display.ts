import type { Size } from '../../../protocol/screen/geometry.ts';
import { isLive, type VmState } from '../../../protocol/virtualbox/states.ts';
import type { Display } from '../capabilities/display.ts';
import type { VmInfo } from '../capabilities/inventory.ts';
import { fitWithin } from '../display/scale.ts';
import { moduleDeclaring } from '../display/vrde-module.ts';
import { describeVrde, VRDE_PROPERTIES } from '../display/vrde-settings.ts';
import type { Ref } from './logon.ts';
import { otherwise, withConsole } from './operations.ts';
import type { WebService } from './service.ts';

/** For a monitor that has no mode. */
const BLANK_SCREEN = { width: 640, height: 480 };

export const display = (service: WebService): Display => ({
  screenshot(id, { monitor, fit }) {
    return service.withConsole(id, async (console) => {
      const display = await console.open('IDisplay', 'getDisplay');
      const mode = await display.call('getScreenResolution', { screenId: monitor - 1 });
      const side = (name: keyof Size) => Number(mode.text(name)) || (fit ?? BLANK_SCREEN)[name];
      const size = { width: side('width'), height: side('height') };
      const reply = await display.call('takeScreenShotToArray', {
        screenId: monitor - 1,
        ...(fit ? fitWithin(size, fit) : size),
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

  configure(id, { enable, properties = {}, pack, multiConnection }) {
    return service.change(id, async (mutable) => {
      const server = await mutable.open('IVRDEServer', 'getVRDEServer');
      if (enable) await server.set({ enabled: false });
      await server.set({
        VRDEExtPack: pack === 'default' ? '' : pack,
        allowMultiConnection: multiConnection,
      });
      for (const [key, value] of Object.entries(properties))
        await server.call('setVRDEProperty', { key, value });
      await server.set({ enabled: enable });
    });
  },

  clients(id) {
    return service.withMachine(id, (machine) =>
      withConsole(machine, async (console) => {
        const info = (await console.call('getVRDEServerInfo')).child();
        const guest = await console.open('IGuest', 'getGuest');
        return {
          connected: info?.text('active') === 'true',
          count: Number(info?.text('numberOfClients') ?? 0),
          latestName: info?.text('clientName') ?? '',
          additionsRunning: (await guest.get('additionsRunLevel')) !== 'None',
        };
      }),
    );
  },

  vncPassword(id) {
    return service.withMachine(id, async (machine) =>
      readProperty(await machine.open('IVRDEServer', 'getVRDEServer'), 'VNCPassword'),
    );
  },
});

const readProperty = async (server: Ref, key: string) =>
  (await server.call('getVRDEProperty', { key })).text();

export async function readVrde(machine: Ref, state: VmState): Promise<Pick<VmInfo, 'vrde' | 'vrdePack'>> {
  const server = await machine.open('IVRDEServer', 'getVRDEServer');
  // Without a usable module, this and the list of properties fail.
  if (!(await server.is('enabled')))
    return { vrdePack: await server.get('VRDEExtPack').catch(otherwise('?')) };
  const declared = await server.call('getVRDEProperties').catch(otherwise(undefined));
  const properties = new Map<string, string>();
  for (const name of VRDE_PROPERTIES) properties.set(name, await readProperty(server, name));
  const vrde = describeVrde({
    port: isLive(state) ? await readLivePort(machine).catch(otherwise(-1)) : -1,
    module: moduleDeclaring(declared?.texts() ?? []),
    authentication: (await server.get('authType')).toLowerCase(),
    multiConnection: await server.is('allowMultiConnection'),
    reuseConnection: await server.is('reuseSingleConnection'),
    settingsFile: await machine.get('settingsFilePath'),
    property: (name) => properties.get(name) ?? '',
  });
  return { vrde };
}

const readLivePort = (machine: Ref) =>
  withConsole(machine, async (console) =>
    Number((await console.call('getVRDEServerInfo')).child()?.text('port') ?? -1),
  );
