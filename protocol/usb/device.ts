// The part of WebUSB's `USBDevice` that is used here. A browser's devices fit it as they are.

export type Direction = 'in' | 'out';
type DeviceStatus = 'ok' | 'stall' | 'babble';

export interface UsbEndpoint {
  readonly endpointNumber: number;
  readonly direction: Direction;
  readonly type: 'bulk' | 'interrupt' | 'isochronous';
  readonly packetSize: number;
}

export interface UsbAlternate {
  readonly alternateSetting: number;
  readonly interfaceClass: number;
  readonly endpoints: readonly UsbEndpoint[];
}

export interface UsbInterface {
  readonly interfaceNumber: number;
  readonly claimed: boolean;
  readonly alternate: UsbAlternate;
  readonly alternates: readonly UsbAlternate[];
}

export interface UsbConfiguration {
  readonly configurationValue: number;
  readonly interfaces: readonly UsbInterface[];
}

export interface ControlSetup {
  readonly requestType: 'standard' | 'class' | 'vendor';
  readonly recipient: 'device' | 'interface' | 'endpoint' | 'other';
  readonly request: number;
  readonly value: number;
  readonly index: number;
}

export interface InResult {
  readonly status: DeviceStatus;
  readonly data?: DataView | null | undefined;
}

export interface OutResult {
  readonly status: DeviceStatus;
  readonly bytesWritten: number;
}

export interface UsbDeviceInfo {
  readonly usbVersionMajor: number;
  readonly usbVersionMinor: number;
  readonly usbVersionSubminor: number;
  readonly deviceClass: number;
  readonly deviceSubclass: number;
  readonly deviceProtocol: number;
  readonly vendorId: number;
  readonly productId: number;
  readonly deviceVersionMajor: number;
  readonly deviceVersionMinor: number;
  readonly deviceVersionSubminor: number;
  readonly manufacturerName?: string | null | undefined;
  readonly productName?: string | null | undefined;
  readonly serialNumber?: string | null | undefined;
}

export interface UsbDevice extends UsbDeviceInfo {
  readonly configuration?: UsbConfiguration | null | undefined;
  readonly configurations: readonly UsbConfiguration[];
  /** Not in WebUSB. Without it, the speed is inferred from the endpoints. */
  readonly speed?: 'low' | 'full' | 'high' | 'super' | undefined;
  /** Not in WebUSB, where only closing the device ends a control transfer that it does not answer. */
  readonly controlTimeoutMs?: number;

  open(): Promise<void>;
  close(): Promise<void>;
  reset(): Promise<void>;
  selectConfiguration(configurationValue: number): Promise<void>;
  claimInterface(interfaceNumber: number): Promise<void>;
  releaseInterface(interfaceNumber: number): Promise<void>;
  selectAlternateInterface(interfaceNumber: number, alternateSetting: number): Promise<void>;
  clearHalt(direction: Direction, endpointNumber: number): Promise<void>;
  controlTransferIn(setup: ControlSetup, length: number): Promise<InResult>;
  controlTransferOut(setup: ControlSetup, data: Uint8Array<ArrayBuffer>): Promise<OutResult>;
  transferIn(endpointNumber: number, length: number): Promise<InResult>;
  transferOut(endpointNumber: number, data: Uint8Array<ArrayBuffer>): Promise<OutResult>;
}

export interface EndpointAddress {
  readonly direction: Direction;
  readonly endpoint: number;
}

/** USB 2.0, table 9-13: `bEndpointAddress`. */
export const splitAddress = (address: number): EndpointAddress => ({
  direction: address & 0x80 ? 'in' : 'out',
  endpoint: address & 0x0f,
});

/** Looks among the endpoints of the current configuration and alternate settings. */
export function findEndpoint(
  device: Pick<UsbDevice, 'configuration'>,
  { direction, endpoint }: EndpointAddress,
) {
  for (const owner of device.configuration?.interfaces ?? []) {
    const found = owner.alternate.endpoints.find(
      (each) => each.endpointNumber === endpoint && each.direction === direction,
    );
    // Chromium leaves in the upper bits of `wMaxPacketSize`, which count packets.
    if (found) return { owner, packetSize: found.packetSize & 0x7ff };
  }
  return undefined;
}

export const findInterface = (
  device: Pick<UsbDevice, 'configuration'>,
  interfaceNumber: number,
): UsbInterface | undefined =>
  device.configuration?.interfaces.find((each) => each.interfaceNumber === interfaceNumber);

/** The interface that a control transfer concerns, and which must be claimed for it. */
export function recipientOf(device: Pick<UsbDevice, 'configuration'>, { recipient, index }: ControlSetup) {
  if (recipient === 'interface') return findInterface(device, index & 0xff);
  return recipient === 'endpoint' ? findEndpoint(device, splitAddress(index))?.owner : undefined;
}

export const alternatesOf = (device: Pick<UsbDevice, 'configurations'>): UsbAlternate[] =>
  device.configurations.flatMap(({ interfaces }) => interfaces.flatMap(({ alternates }) => alternates));
