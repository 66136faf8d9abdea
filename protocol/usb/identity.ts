import { type Field, oneOf, record, text, u8, u16, type ValueOf } from '../relay/fields.ts';
import { alternatesOf, type UsbDevice, type UsbDeviceInfo } from './device.ts';
import { MAX_STRING_UNITS } from './limits.ts';

const MAX_UTF8_BYTES_PER_UNIT = 3;
const rawString = text(MAX_STRING_UNITS * MAX_UTF8_BYTES_PER_UNIT);
/** A changed page could skip `identify`, and VirtualBox prints these strings as they come. */
const descriptorString: Field<string> = { ...rawString, read: (reader) => printable(rawString.read(reader)) };

/** What VirtualBox's filters see of a device, before the VM opens it. */
export const identity = record({
  usbVersion: u16,
  deviceClass: u8,
  deviceSubclass: u8,
  deviceProtocol: u8,
  vendorId: u16,
  productId: u16,
  deviceVersion: u16,
  speed: oneOf(['low', 'full', 'high', 'super']),
  manufacturer: descriptorString,
  product: descriptorString,
  serial: descriptorString,
});

export type Identity = ValueOf<typeof identity>;

export function identify(device: UsbDevice): Identity {
  return {
    usbVersion: bcd(device.usbVersionMajor, device.usbVersionMinor, device.usbVersionSubminor),
    deviceClass: device.deviceClass,
    deviceSubclass: device.deviceSubclass,
    deviceProtocol: device.deviceProtocol,
    vendorId: device.vendorId,
    productId: device.productId,
    deviceVersion: bcd(device.deviceVersionMajor, device.deviceVersionMinor, device.deviceVersionSubminor),
    speed: device.speed ?? inferSpeed(device),
    manufacturer: printable(device.manufacturerName),
    product: printable(device.productName),
    serial: printable(device.serialNumber),
  };
}

/** As `lsusb` writes them: `1209:0001`. */
export const formatIds = ({ vendorId, productId }: Pick<UsbDeviceInfo, 'vendorId' | 'productId'>): string =>
  [vendorId, productId].map((id) => id.toString(16).padStart(4, '0')).join(':');

export function nameOf(device: Pick<UsbDeviceInfo, 'manufacturerName' | 'productName'>): string {
  const maker = printable(device.manufacturerName).trim();
  const product = printable(device.productName).trim();
  return (product.startsWith(maker) ? product : `${maker} ${product}`.trim()) || 'USB device';
}

type Marks = Pick<UsbDeviceInfo, 'vendorId' | 'serialNumber'>;

/** A phone or a boot loader comes back as another product, with the same serial number. */
export const isSameUnit = (one: Marks, other: Marks): boolean =>
  one.vendorId === other.vendorId && !!one.serialNumber && one.serialNumber === other.serialNumber;

/** A device chooses its own strings, and they end up in terminals and logs. */
const printable = (value: string | null | undefined): string =>
  (value ?? '').slice(0, MAX_STRING_UNITS).replaceAll(/[\p{Cc}\p{Zl}\p{Zp}\p{Bidi_Control}]/gu, '');

const bcd = (major: number, minor: number, subminor: number) => (major << 8) | (minor << 4) | subminor;

/** USB 2.0, 5.7.3 and 5.8.3; USB 3.2, 9.6.6: each speed has its own packet sizes. */
function inferSpeed(device: UsbDevice): Identity['speed'] {
  const endpoints = alternatesOf(device).flatMap((alternate) => alternate.endpoints);
  const bulk = endpoints.find(({ type }) => type === 'bulk')?.packetSize;
  if (bulk !== undefined) return bulk >= 1024 ? 'super' : bulk >= 512 ? 'high' : 'full';
  if (device.usbVersionMajor >= 3) return 'super';
  return endpoints.some(({ type, packetSize }) => type === 'interrupt' && packetSize > 64) ? 'high' : 'full';
}
