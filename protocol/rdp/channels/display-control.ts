import { Writer } from '../../bytes/writer.ts';
import type { Size } from '../../screen/geometry.ts';
import type { DynamicChannel, DynamicChannelListener, SendMessage } from './channel.ts';

const MONITOR_LAYOUT = 2;
const MONITOR_BYTES = 40;
const PRIMARY = 1;
const FULL_SCALE = 100;
const Side = { min: 200, max: 8192 } as const;

/** Resizes the desktop of a server that offers it (MS-RDPEDISP). VirtualBox does not. */
export class DisplayControl implements DynamicChannelListener {
  readonly name = 'Microsoft::Windows::RDS::DisplayControl';
  readonly maxMessageBytes = 64;
  #send: SendMessage | undefined;

  get ready(): boolean {
    return this.#send !== undefined;
  }

  opened(send: SendMessage): DynamicChannel {
    return {
      // The server's one message lists its limits, and says that it is listening.
      receive: () => {
        this.#send = send;
      },
      closed: () => {
        this.#send = undefined;
      },
    };
  }

  /** MS-RDPEDISP 2.2.2.2: one monitor, of an even width and of no known physical size. */
  request({ width, height }: Size): void {
    const allowed = (side: number) => Math.max(Side.min, Math.min(side, Side.max));
    const pdu = new Writer().u32(MONITOR_LAYOUT).u32(16 + MONITOR_BYTES);
    pdu.u32(MONITOR_BYTES).u32(1).u32(PRIMARY).zeros(8);
    pdu.u32(allowed(width) & ~1).u32(allowed(height));
    this.#send?.(pdu.zeros(12).u32(FULL_SCALE).u32(FULL_SCALE).finish());
  }
}
