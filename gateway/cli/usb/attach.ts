import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { type ShareStatus, UsbClient } from '../../../protocol/usb/client.ts';
import type { UsbDevice } from '../../../protocol/usb/device.ts';
import { formatIds, nameOf } from '../../../protocol/usb/identity.ts';
import { isLoopback } from '../../config/address.ts';
import { connectToGateway, parseLink } from './gateway-socket.ts';
import { openNativeDevice } from './native-device.ts';
import { parseSelector, select } from './selector.ts';
import { getDevices, lookoutFor, type PackageDevice } from './usb-package.ts';

/** The package's own events depend on udev, which not every Linux has. */
const UNPLUG_CHECK_MS = 1000;

const PROGRESS = {
  offered: 'offered to the VM.',
  attached: 'attached. Press Ctrl+C to take it back.',
  ignored:
    'the VM has not taken it. It needs a USB controller and a USB filter for remote devices ' +
    "(see the console's USB menu). Still trying.",
  released: 'the VM has let go of it.',
} as const;

const ACCESS_ADVICE: Partial<Record<NodeJS.Platform, string>> = {
  linux: 'Run the command with sudo, or give yourself access with a udev rule.',
  win32: 'Bind the WinUSB driver to the device, for example with Zadig.',
};

const titleOf = (device: UsbDevice) => `${nameOf(device)} (${formatIds(device)})`;

/** Lends devices to a VM until the lifetime ends or none is left. However it ends, they are given back. */
export async function attach(
  names: readonly string[],
  linkText: string,
  lifetime: Lifetime,
  print: (line: string) => void,
): Promise<void> {
  const link = parseLink(linkText);
  const selectors = names.map(parseSelector);
  const present = await getDevices();
  // All that can go wrong on this computer comes first, since the link works only once.
  const devices = new Map<UsbDevice, ReturnType<typeof lookoutFor>>();
  for (const chosen of new Set(selectors.map((selector) => select(present, selector)))) {
    devices.set(await open(chosen), lookoutFor(chosen));
  }
  if (link.url.protocol === 'http:' && !isLoopback(link.url.hostname.replaceAll(/[[\]]/g, ''))) {
    print("Warning: the link is plain HTTP, so the devices' data crosses the network unencrypted.");
  }

  const client = new UsbClient();
  let failed = false;
  const reportProgress = progressReporter(print);
  lifetime.add(
    client.onChange(() => {
      for (const [device, status] of client.devices) reportProgress(device, status);
      // A filter that is added now applies only to a device that comes after it.
      for (const [device, { state }] of client.devices) if (state === 'ignored') client.offer(device);
      const states = [...client.devices.values()].map(({ state }) => state);
      if (!states.every((state) => state === 'failed')) return;
      failed = states.length > 0;
      lifetime.end();
    }),
  );
  for (const device of devices.keys()) client.offer(device);

  const watch = setInterval(async () => {
    const remaining = await getDevices().catch(() => undefined);
    for (const [device, isAmong] of devices) {
      if (!remaining || isAmong(remaining) || !client.devices.has(device)) continue;
      print(`${titleOf(device)}: unplugged.`);
      void client.remove(device);
    }
  }, UNPLUG_CHECK_MS);
  lifetime.add(() => clearInterval(watch));

  try {
    await connectToGateway(link, lifetime, (relay) => client.connect(relay));
  } finally {
    await Promise.all([...devices.keys()].map((device) => client.remove(device)));
  }
  if (failed) throw new Error('No device is left to attach. Get a new link to try again.');
}

async function open(device: PackageDevice): Promise<UsbDevice> {
  try {
    return await openNativeDevice(device);
  } catch (error) {
    const advice = ACCESS_ADVICE[process.platform] ?? 'Close any program that uses it.';
    throw new Error(`${formatIds(device)} cannot be opened (${(error as Error).message}). ${advice}`);
  }
}

/** Prints each change once, and keeps quiet about the repeated offers of a device that the VM ignores. */
function progressReporter(print: (line: string) => void) {
  const printed = new Map<UsbDevice, string>();
  return (device: UsbDevice, { state, problem }: ShareStatus) => {
    if (state === 'waiting' || (state === 'offered' && printed.has(device))) return;
    const text = state === 'failed' ? `failed. ${problem}` : (problem ?? PROGRESS[state]);
    if (printed.get(device) !== text) print(`${titleOf(device)}: ${text}`);
    printed.set(device, text);
  };
}
