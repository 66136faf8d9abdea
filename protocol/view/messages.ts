import { flag, text, u16 } from '../relay/fields.ts';
import { message } from '../relay/message.ts';
import type { Size } from '../screen/geometry.ts';

export const MIN_GUEST_SIZE: Size = { width: 640, height: 480 };
export const MAX_GUEST_SIZE: Size = { width: 7680, height: 4320 };

/** Viewer to gateway: ask the guest to take this size. */
export const resizeMessage = message(0x60, 'resize', { width: u16, height: u16 });

/** Gateway to viewer: the guest could not be asked. */
export const resizeFailedMessage = message(0x61, 'resize failed', { reason: text(16_384) });

/** Gateway to viewer: the screen has been all black for a while, or no longer is. */
export const asleepMessage = message(0x62, 'asleep', { asleep: flag });

/** Gateway to viewer: the machine's server has answered nothing for seconds, or answers again. */
export const serverStalledMessage = message(0x63, 'server stalled', { stalled: flag });
