import { ADAPTER, ADAPTER_NUMBERS, SERIAL, SERIAL_NUMBERS } from './devices.ts';
import { MACHINE } from './machine.ts';
import { type Row, SECTIONS, type Section, same, type ValuesOf } from './setting.ts';

type Numbered<Device extends string, Rows> = {
  readonly [Name in keyof Rows & string as `${Device}.${Name}`]: ValuesOf<Rows>[Name];
};
type Sections = typeof MACHINE;
type InSection<Name extends keyof Sections> = ValuesOf<Sections[Name]>;

export type AdapterNumber = (typeof ADAPTER_NUMBERS)[number];
export type SerialNumber = (typeof SERIAL_NUMBERS)[number];

/** Every setting of one VM, by key. */
export type VmSettings = InSection<'general'> &
  InSection<'system'> &
  InSection<'video'> &
  InSection<'sound'> &
  InSection<'usb'> &
  InSection<'folders'> &
  InSection<'display'> &
  Numbered<`adapter${AdapterNumber}`, typeof ADAPTER> &
  Numbered<`serial${SerialNumber}`, typeof SERIAL>;

export type SettingKey = keyof VmSettings;
export type SomeSettings = Partial<VmSettings>;

export interface Device {
  readonly label: string;
  readonly number: number;
  /** Of the setting that says whether it is there, and what it is connected to. */
  readonly first: Setting;
}

export type Setting = Row & {
  readonly key: SettingKey;
  /** The key without its device. */
  readonly name: string;
  readonly section: Section;
  readonly device?: Device;
};

function ofDevices(
  section: Section,
  prefix: string,
  label: string,
  numbers: readonly number[],
  rows: object,
) {
  return numbers.flatMap((number) => {
    const device: Device = {
      label: `${label}${number}`,
      number,
      get first() {
        return settings[0]!;
      },
    };
    const settings: Setting[] = Object.entries(rows).map(([name, row]) => ({
      ...row,
      key: `${prefix}${number}.${name}`,
      name,
      section,
      device,
    }));
    return settings;
  });
}

function ofSection(section: Section): Setting[] {
  if (section === 'network') return ofDevices(section, 'adapter', 'Adapter ', ADAPTER_NUMBERS, ADAPTER);
  if (section === 'serial') return ofDevices(section, 'serial', 'COM', SERIAL_NUMBERS, SERIAL);
  return Object.entries(MACHINE[section]).map(([key, row]) => ({ ...row, key, name: key, section }));
}

/** The one table. The commands, the checks, the API's description, the form and `vrdp-web vm` follow it. */
export const SETTINGS: readonly Setting[] = (Object.keys(SECTIONS) as Section[]).flatMap(ofSection);

export const labelOf = ({ label, device }: Setting): string => (device ? `${device.label}: ${label}` : label);

export const differing = (before: VmSettings, after: VmSettings): Setting[] =>
  SETTINGS.filter(({ key }) => !same(before[key], after[key]));

export const pick = (values: VmSettings, settings: readonly Setting[]): SomeSettings =>
  Object.fromEntries(settings.map(({ key }) => [key, values[key]]));

export const isPresent = ({ first }: Device, values: VmSettings): boolean =>
  values[first.key] !== first.absent;

/** Whether it has any effect, given what its device is connected to. */
export function applies({ device, onlyWith, absent }: Setting, values: VmSettings): boolean {
  if (!device || absent) return true;
  return onlyWith?.includes(values[device.first.key] as string) ?? isPresent(device, values);
}
