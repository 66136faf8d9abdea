import { type Failure, idOf } from '../failures/failure.ts';

/** The storage, or a section of the settings. The first that fits counts. */
const SIGNS = {
  serial: /RawFile#|NamedPipe#|Serial#|HostSerial#|DrvTCP#|\bUART\b/,
  network: /\/interface |VERR_INTNET|\bNAT\b|network(?:ing)? (?:interface|adapter|device)|vboxnetctl/i,
  storage: /\/(?:named-file|image|file-missing) |\bVD:|\bmedium\b|\b(?:open|attach) (?:image|drive)/i,
  usb: /\bUSB\b|[eox]hci/i,
  folders: /shared folder/i,
  video: /\bVRAM|\b3D\b/,
  system: /\/memory |\bTPM\b|\bEFI\b|\bNVRAM\b|VERR_TOO_MANY_CPUS/,
};

export type FaultySetting = keyof typeof SIGNS;

/** Where to look after a failed start, if VirtualBox's words tell. */
export function settingAtFault(failure: Failure): FaultySetting | undefined {
  // A file or an interface may have any name.
  const words = `${idOf(failure)} ${failure.message.replace(/'[^'\n]*'|(?<= )\/\S+/g, '')}`;
  return (Object.keys(SIGNS) as FaultySetting[]).find((setting) => SIGNS[setting].test(words));
}
