import { Reader } from '../bytes/reader.ts';
import { type ControlSetup, recipientOf, type UsbDevice } from './device.ts';
import { accepted, failure, type Outcome, outcomeOfRead, outcomeOfWrite } from './outcome.ts';
import type { Transfer } from './requests.ts';

const TYPES = ['standard', 'class', 'vendor'] as const;
const RECIPIENTS = ['device', 'interface', 'endpoint', 'other'] as const;

// USB 3.2, tables 9-5 and 9-7.
const GET_STATUS = 0;
const CLEAR_FEATURE = 1;
const SET_FEATURE = 3;
const GET_DESCRIPTOR = 6;
const GET_CONFIGURATION = 8;
const GET_INTERFACE = 10;
const SYNCH_FRAME = 12;
const SET_SEL = 48;
const SET_ISOCH_DELAY = 49;
const FUNCTION_SUSPEND = 0;
const DEVICE_REMOTE_WAKEUP = 1;
const U1_ENABLE = 48;
const U2_ENABLE = 49;
const LTM_ENABLE = 50;

/** Microsoft OS 1.0 descriptors. It stands in the index, where WebUSB expects the interface's number. */
const EXTENDED_PROPERTIES = 5;

/** The standard requests that WebUSB lets through. */
const QUERIES = [GET_STATUS, GET_DESCRIPTOR, GET_CONFIGURATION, GET_INTERFACE, SYNCH_FRAME];

/** USB 2.0, 9.3. A reserved type or recipient gives `undefined`. */
export function parseSetup(packet: Uint8Array): ControlSetup | undefined {
  const reader = new Reader(packet, 'USB setup packet');
  const bits = reader.u8();
  const requestType = TYPES[(bits >> 5) & 0x03];
  const recipient = RECIPIENTS[bits & 0x1f];
  if (!requestType || !recipient) return undefined;
  return { requestType, recipient, request: reader.u8(), value: reader.u16(), index: reader.u16() };
}

/** Windows asks this of an interface, to learn how programs find the device. */
export const asksForProperties = ({ requestType, recipient, index }: ControlSetup, { direction }: Transfer) =>
  direction === 'in' &&
  requestType === 'vendor' &&
  recipient === 'interface' &&
  index === EXTENDED_PROPERTIES;

export async function control(device: UsbDevice, setup: ControlSetup, transfer: Transfer): Promise<Outcome> {
  const { direction, length, data } = transfer;
  if (setup.requestType === 'standard' && !(direction === 'in' && QUERIES.includes(setup.request))) {
    return direction === 'out' && concernsPower(setup) ? accepted(length) : failure('stall');
  }
  const lacksRecipient =
    ['interface', 'endpoint'].includes(setup.recipient) && !recipientOf(device, setup)?.claimed;
  const outcome = await (direction === 'in'
    ? outcomeOfRead(length, () => device.controlTransferIn(setup, length))
    : outcomeOfWrite(data, (bytes) => device.controlTransferOut(setup, bytes)));
  if (!lacksRecipient || outcome.status !== 'not-responding') return outcome;
  // It never reached the device, which the guest must not take for dead.
  if (!asksForProperties(setup, transfer)) return failure('stall');
  return control(device, { ...setup, recipient: 'device' }, transfer);
}

/** Power and the link are managed by the computer that has the cable; the guest need only believe. */
function concernsPower({ recipient, request, value }: ControlSetup): boolean {
  if (request === SET_SEL || request === SET_ISOCH_DELAY) return true;
  if (request !== SET_FEATURE && request !== CLEAR_FEATURE) return false;
  if (recipient === 'interface') return value === FUNCTION_SUSPEND;
  return recipient === 'device' && [DEVICE_REMOTE_WAKEUP, U1_ENABLE, U2_ENABLE, LTM_ENABLE].includes(value);
}
