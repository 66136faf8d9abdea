import { Reader } from '../../../protocol/bytes/reader.ts';
import {
  splitAddress,
  type UsbAlternate,
  type UsbConfiguration,
  type UsbEndpoint,
} from '../../../protocol/usb/device.ts';
import { attempt, type PackageDevice } from './usb-package.ts';

// USB 2.0, tables 9-4, 9-5, 9-8 and 9-13.
const GET_DESCRIPTOR = 6;
const GET_CONFIGURATION = 8;
const Descriptor = { device: 1, configuration: 2, interface: 4, endpoint: 5 };
const DEVICE_BYTES = 18;
const CONFIGURATION_BYTES = 9;
const ENDPOINT_TYPES = [undefined, 'isochronous', 'bulk', 'interrupt'] as const;

const TIMEOUT_MS = 5000;

export interface Layout {
  readonly configurations: readonly UsbConfiguration[];
  /** The active one's. */
  readonly configurationValue: number | undefined;
}

/** Of an open device. The package gives none if the name of one interface cannot be read; the device then does. */
export async function readLayout(device: PackageDevice): Promise<Layout> {
  const configurations = attempt(() => device.configurations);
  if (configurations) {
    return { configurations, configurationValue: attempt(() => device.configuration?.configurationValue) };
  }
  if (process.platform !== 'win32') return askForLayout(device);
  // There every request goes through an interface.
  await device.claimInterface(0);
  return askForLayout(device).finally(() => device.releaseInterface(0));
}

async function askForLayout(device: PackageDevice): Promise<Layout> {
  async function ask(request: number, value: number, length: number): Promise<Reader> {
    const setup = { requestType: 'standard', recipient: 'device', request, value, index: 0 } as const;
    const { data } = await device.controlTransferIn(setup, length, TIMEOUT_MS);
    const bytes = data ? new Uint8Array(data.buffer, data.byteOffset, data.byteLength) : new Uint8Array(0);
    return new Reader(bytes, 'USB descriptor');
  }

  const count = after(DEVICE_BYTES - 1, await ask(GET_DESCRIPTOR, Descriptor.device << 8, DEVICE_BYTES)).u8();
  const configurations = [];
  for (let index = 0; index < count; index++) {
    const value = (Descriptor.configuration << 8) | index;
    const length = after(2, await ask(GET_DESCRIPTOR, value, CONFIGURATION_BYTES)).u16();
    configurations.push(parseConfiguration(await ask(GET_DESCRIPTOR, value, length)));
  }
  return { configurations, configurationValue: (await ask(GET_CONFIGURATION, 0, 1)).u8() };
}

/** USB 2.0, 9.6.3 to 9.6.6. Each descriptor begins with its length and its type. */
function parseConfiguration(all: Reader): UsbConfiguration {
  const settings = new Map<number, UsbAlternate[]>();
  let configurationValue = 0;
  let endpoints: UsbEndpoint[] = [];
  while (all.remaining > 0) {
    const body = all.nested(Math.max(0, all.u8() - 1), 'USB descriptor');
    const kind = body.u8();
    if (kind === Descriptor.configuration) configurationValue = after(3, body).u8();
    else if (kind === Descriptor.interface) {
      const [number, alternateSetting, interfaceClass] = [body.u8(), body.u8(), after(1, body).u8()];
      endpoints = [];
      settings.set(number, [
        ...(settings.get(number) ?? []),
        { alternateSetting, interfaceClass, endpoints },
      ]);
    } else if (kind === Descriptor.endpoint) {
      const { direction, endpoint } = splitAddress(body.u8());
      const type = ENDPOINT_TYPES[body.u8() & 0x03];
      if (type) endpoints.push({ direction, endpointNumber: endpoint, type, packetSize: body.u16() });
    }
  }
  const interfaces = [...settings].map(([interfaceNumber, alternates]) => ({
    interfaceNumber,
    claimed: false,
    alternate: alternates[0]!,
    alternates,
  }));
  return { configurationValue, interfaces };
}

function after(bytes: number, reader: Reader): Reader {
  reader.skip(bytes);
  return reader;
}
