import { setTimeout as sleep } from 'node:timers/promises';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import { type ShareStatus, UsbClient } from '../../../protocol/usb/client.ts';
import type { UsbDevice } from '../../../protocol/usb/device.ts';
import { formatIds, nameOf } from '../../../protocol/usb/identity.ts';
import { RETURN_MINUTES } from '../../../protocol/usb/limits.ts';
import { isLoopback } from '../../config/address.ts';
import { connectToGateway, parseLink } from './gateway-socket.ts';
import { Loan } from './loan.ts';
import { parseSelector, select } from './selector.ts';
import { getDevices, type PackageDevice } from './usb-package.ts';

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
  const loans = new Set<Loan>();
  for (const chosen of new Set(selectors.map((selector) => select(present, selector)))) {
    loans.add(await Loan.open(chosen, present));
  }
  if (link.url.protocol === 'http:' && !isLoopback(link.url.hostname.replaceAll(/[[\]]/g, ''))) {
    print("Warning: the link is plain HTTP, so the devices' data crosses the network unencrypted.");
  }

  const client = new UsbClient();
  let failed = false;
  const endIfNoneIsLeft = () => {
    const states = [...client.devices.values()].map(({ state }) => state);
    if (states.some((state) => state !== 'failed') || [...loans].some(({ awaited }) => awaited)) return;
    failed = states.length > 0;
    lifetime.end();
  };
  const reportProgress = progressReporter(print);
  lifetime.add(
    client.onChange(() => {
      for (const [device, status] of client.devices) reportProgress(device, status);
      // A filter that is added now applies only to a device that comes after it.
      for (const [device, { state }] of client.devices) if (state === 'ignored') client.offer(device);
    }),
  );
  for (const { device } of loans) client.offer(device);

  const follow = follower(loans, client, print);
  void (async () => {
    while (!lifetime.ended) {
      await sleep(UNPLUG_CHECK_MS, undefined, { ref: false });
      if (!lifetime.ended) await getDevices().then(follow, () => {});
      // Not as soon as one fails: a device that restarts fails first, and is missed only here.
      endIfNoneIsLeft();
    }
  })();

  try {
    await connectToGateway(link, lifetime, (relay) => client.connect(relay));
  } finally {
    await Promise.all([...loans].map(({ device }) => client.remove(device)));
  }
  if (failed) throw new Error('No device is left to attach. Get a new link to try again.');
}

/** Takes each new list of devices: withdraws those that have left, and offers those that have come back. */
function follower(loans: Set<Loan>, client: UsbClient, print: (line: string) => void) {
  let lastComplaint: string | undefined;
  return async (present: readonly PackageDevice[]) => {
    const taken = new Set<PackageDevice>();
    for (const loan of [...loans]) {
      if (loan.hasJustLeft(present)) {
        print(
          `${titleOf(loan.device)}: unplugged. It is offered again if it is back within ${RETURN_MINUTES} minutes.`,
        );
        void client.remove(loan.device);
      }
      const returned = loan.awaited && loan.findReturned(present.filter((each) => !taken.has(each)));
      if (!returned) continue;
      taken.add(returned);
      try {
        const renewed = await Loan.open(returned, present);
        loans.add(renewed).delete(loan);
        client.offer(renewed.device);
      } catch (error) {
        // It is tried again, since udev gives access only a moment after a device has come.
        const { message } = error as Error;
        if (message !== lastComplaint) print(message);
        lastComplaint = message;
      }
    }
  };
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
