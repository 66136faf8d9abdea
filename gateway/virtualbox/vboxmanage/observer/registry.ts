import { asEmpty, type Computer, pathsOn } from '../../computer/computer.ts';
import { parseXml } from '../../xml.ts';
import { readImages, uuidOf } from './settings-file.ts';

/** What `VirtualBox.xml` says. */
export interface Registry {
  /** Each VM's settings file, by UUID. */
  readonly files: ReadonlyMap<string, string>;
  readonly images: ReadonlyMap<string, string>;
  readonly defaultPack: string | undefined;
}

/** Where VirtualBox looks for it. A script around VBoxManage may have it look elsewhere. */
export async function locateRegistry(computer: Computer): Promise<string> {
  const { join } = pathsOn(computer);
  const { VBOX_USER_HOME, XDG_CONFIG_HOME, HOME = '', USERPROFILE = HOME } = await computer.environment();
  const inFolder = (...folder: string[]) => join(...folder, 'VirtualBox.xml');
  if (VBOX_USER_HOME) return inFolder(VBOX_USER_HOME);
  if (computer.platform === 'win32') return inFolder(USERPROFILE, '.VirtualBox');
  if (computer.platform === 'darwin') return inFolder(HOME, 'Library/VirtualBox');
  const old = inFolder(HOME, '.VirtualBox');
  const [version] = await computer.versions([old]);
  return version ? old : inFolder(XDG_CONFIG_HOME || join(HOME, '.config'), 'VirtualBox');
}

export async function readRegistry(computer: Computer, path: string): Promise<Registry | undefined> {
  const xml = await computer.readFile(path).catch(asEmpty);
  const [global] = parseXml(String(xml))?.all('VirtualBox', 'Global') ?? [];
  if (!global) return undefined;
  const { dirname, resolve } = pathsOn(computer);
  const entries = global.all('MachineRegistry', 'MachineEntry');
  return {
    files: new Map(
      entries.map((entry) => [uuidOf(entry) ?? '', resolve(dirname(path), entry.attribute('src') ?? '')]),
    ),
    images: readImages(global),
    defaultPack: global.child('SystemProperties')?.attribute('defaultVRDEExtPack'),
  };
}
