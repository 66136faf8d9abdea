import { MAX_VM_NAME, problemWithGroup, problemWithName } from '../virtualbox/names.ts';
import { display } from './display.ts';
import {
  choice,
  MAX_PATH,
  matching,
  NO_COMMAND,
  number,
  ONLY_STOPPED,
  type Row,
  SWITCH,
  text,
} from './setting.ts';

type Rows = Record<string, Row>;

const MOVES_FOLDER = { when: 'saved', why: "VirtualBox would move the VM's folder" } as const;
const ONLY_RUNNING = { when: 'running', why: 'VirtualBox does not allow it' } as const;

const general = {
  name: {
    label: 'Name',
    ...text(MAX_VM_NAME, { problem: problemWithName }),
    ...MOVES_FOLDER,
    option: '--name',
  },
  groups: {
    label: 'Groups',
    hint: 'Such as /Lab/Web, with commas between several. Access that is granted on a group follows.',
    kind: 'list',
    of: text(MAX_PATH, { problem: problemWithGroup }),
    max: 16,
    ...MOVES_FOLDER,
  },
  description: {
    label: 'Description',
    ...text(4000, { lines: true }),
    ...ONLY_STOPPED,
    option: '--description',
  },
  osType: { label: 'System type', ...text(100), when: 'off', option: '--ostype' },
  clipboard: {
    label: 'Shared clipboard',
    ...choice({
      disabled: 'Off',
      hosttoguest: 'To the guest',
      guesttohost: 'From the guest',
      bidirectional: 'Both ways',
    }),
    ...ONLY_RUNNING,
    option: '--clipboard-mode',
    control: ['clipboard', 'mode'],
  },
  // `controlvm autostart-enabled off` switches it on.
  autostart: {
    label: 'Start with the host',
    hint: "Needs VirtualBox's autostart service on the host.",
    ...SWITCH,
    ...ONLY_STOPPED,
    option: '--autostart-enabled',
  },
  autostartDelay: {
    label: 'Delay of that start (seconds)',
    ...number(0, 86_400),
    when: 'always',
    option: '--autostart-delay',
    control: ['autostart-delay'],
  },
} satisfies Rows;

const system = {
  memoryMb: { label: 'Memory (MB)', ...number(4, 2_097_152), when: 'off', option: '--memory' },
  cpus: { label: 'Processors', ...number(1, 64), when: 'off', option: '--cpus' },
  cpuCap: {
    label: 'Processor cap (%)',
    ...number(1, 100),
    ...ONLY_RUNNING,
    option: '--cpuexecutioncap',
    control: ['cpuexecutioncap'],
  },
  firmware: {
    label: 'Firmware',
    hint: 'An installed system boots only with the kind that it was installed with.',
    ...choice({ bios: 'BIOS', efi: 'EFI', efi32: 'EFI, 32-bit', efi64: 'EFI, 64-bit' }),
    when: 'off',
    option: '--firmware',
  },
  tpm: {
    label: 'TPM',
    ...choice({ none: 'None', '1.2': '1.2', '2.0': '2.0' }),
    when: 'off',
    option: '--tpm-type',
  },
  pointer: {
    label: 'Pointing device',
    hint: 'With a tablet, the pointer needs neither capturing nor the Guest Additions.',
    ...choice({
      ps2: 'PS/2 mouse',
      usb: 'USB mouse',
      usbtablet: 'USB tablet',
      usbmultitouch: 'USB touch screen',
    }),
    when: 'off',
    option: '--mouse',
  },
  bootOrder: {
    label: 'Boot order',
    kind: 'list',
    of: choice({ floppy: 'Floppy', dvd: 'Optical drive', disk: 'Hard disk', net: 'Network' }),
    max: 4,
    when: 'off',
  },
  longMode: { label: '64-bit processor', ...SWITCH, when: 'off', option: '--longmode' },
  ioApic: {
    label: 'I/O APIC',
    hint: 'Several processors and 64-bit systems need it.',
    ...SWITCH,
    when: 'off',
    option: '--ioapic',
  },
} satisfies Rows;

const video = {
  graphics: {
    label: 'Graphics controller',
    hint: 'VMSVGA suits Linux, and VBoxSVGA suits Windows.',
    ...choice({ vmsvga: 'VMSVGA', vboxsvga: 'VBoxSVGA', vboxvga: 'VBoxVGA', none: 'None' }),
    when: 'off',
    option: '--graphicscontroller',
  },
  videoMemoryMb: {
    label: 'Video memory (MB)',
    hint: 'Each monitor needs 8 MB at 1920 × 1080.',
    ...number(1, 256),
    when: 'off',
    option: '--vram',
  },
  monitors: { label: 'Monitors', ...number(1, 64), when: 'off', option: '--monitorcount' },
} satisfies Rows;

const sound = {
  sound: { label: 'Sound card', ...SWITCH, when: 'off', option: '--audio-enabled' },
  'sound.controller': {
    label: 'Sound controller',
    ...choice({ hda: 'Intel HD Audio', ac97: 'ICH AC97', sb16: 'SoundBlaster 16' }),
    when: 'off',
    option: '--audiocontroller',
  },
  'sound.output': {
    label: 'Sound output',
    ...SWITCH,
    when: 'always',
    option: '--audioout',
    control: ['audioout'],
  },
  'sound.input': {
    label: 'Sound input',
    ...SWITCH,
    when: 'always',
    option: '--audioin',
    control: ['audioin'],
  },
} satisfies Rows;

const USB_NUMBER = {
  ...text(4, {
    tidy: (digits) => (digits === '' ? '' : digits.toLowerCase().padStart(4, '0')),
    ...matching(/^[\da-f]*$/, 'must be hexadecimal digits, such as 046d'),
  }),
  initial: '',
};
const CRITERION = { ...text(200), initial: '' };

const usb = {
  usbController: {
    label: 'USB controller',
    ...choice({
      none: 'None',
      ohci: 'USB 1.1 (OHCI)',
      ehci: 'USB 2.0 (OHCI and EHCI)',
      xhci: 'USB 3.0 (xHCI)',
    }),
    when: 'off',
  },
  usbFilters: {
    label: 'USB filters',
    hint: 'A device that matches one is attached as soon as it is there. An empty field matches any.',
    kind: 'entries',
    noun: 'filter',
    columns: {
      name: { label: 'Name', ...text(200, matching(/\S/, 'must not be empty')) },
      remote: {
        label: 'Devices',
        ...choice({ yes: "Viewers'", no: "The host's", any: 'Both' }),
        initial: 'yes',
      },
      vendorId: { label: 'Vendor id', ...USB_NUMBER },
      productId: { label: 'Product id', ...USB_NUMBER },
      serialNumber: { label: 'Serial number', ...CRITERION },
      manufacturer: { label: 'Manufacturer', ...CRITERION, rare: true },
      product: { label: 'Product', ...CRITERION, rare: true },
      revision: { label: 'Revision', ...USB_NUMBER, rare: true },
      port: { label: 'Port', ...USB_NUMBER, rare: true },
      active: { label: 'Active', ...SWITCH, initial: true },
    },
    max: 32,
    when: 'always',
  },
} satisfies Rows;

const folders = {
  sharedFolders: {
    label: 'Shared folders',
    hint: 'The guest needs the Guest Additions to use them.',
    kind: 'entries',
    noun: 'folder',
    columns: {
      name: { label: 'Name', ...text(100, matching(/^[^\s/\\]+$/, 'must be one word, without slashes')) },
      path: {
        label: 'Folder on the host',
        ...text(MAX_PATH, {
          tidy: (path) => path.replace(/(?<=[^:/\\])[/\\]$/, ''),
          ...matching(/./, 'must be given'),
        }),
      },
      mountPoint: { label: 'Place in the guest', ...text(200), initial: '' },
      readOnly: { label: 'Read-only', ...SWITCH, initial: false },
      automount: { label: 'Mount by itself', ...SWITCH, initial: true },
    },
    max: 32,
    byName: true,
    when: 'off',
    why: NO_COMMAND,
  },
} satisfies Rows;

/** The settings that a VM has once, by section. */
export const MACHINE = { general, system, video, sound, usb, folders, display };
