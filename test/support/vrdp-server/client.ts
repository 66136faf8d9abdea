import { Reader } from '../../../protocol/bytes/reader.ts';
import { Writer } from '../../../protocol/bytes/writer.ts';
import { Data, Pdu } from '../../../protocol/rdp/session/share.ts';
import { type Rect, type Size, sameSize } from '../../../protocol/screen/geometry.ts';
import { type ChannelHost, ClientChannels } from './channels/client-channels.ts';
import { StaticChannels } from './channels/static-channels.ts';
import { ClientCapabilities, demandActive } from './connection/capabilities.ts';
import { IO_CHANNEL } from './connection/conference.ts';
import type { Logon } from './connection/handshake.ts';
import type { Link } from './connection/link.ts';
import { dataPdu, sharePdu } from './connection/share.ts';
import { ClientDisplay, centre } from './display/client-display.ts';
import type { Change } from './display/damage.ts';
import { PointerEncoder } from './display/pointer.ts';
import type { InputDevices } from './input.ts';
import type { Monitor } from './monitor.ts';
import type { GuestPointer } from './vrdp-server.ts';

const Control = { request: 1, granted: 2, cooperate: 4 } as const;
const LAST_FONT_LIST = 2;
const KEEP_ALIVE_MS = 30_000;
const SYNCHRONIZE = dataPdu(Data.synchronize, [1, 0, 0xea, 0x03]);

/** Set Error Info codes. Being replaced and the server stopping look the same. */
export const CloseReason = { requested: 0, byServer: 1 } as const;

/** The guest, as one client sees it. */
interface ClientHost extends ChannelHost {
  readonly input: InputDevices;
  pointer(): GuestPointer | undefined;
  /** Where the client's monitor begins in the guest's desktop, whose monitors lie side by side. */
  monitorLeft(): number;
}

/** A client that has logged on: activation, the share's PDUs, and its output. */
export class Client {
  readonly logon: Logon;
  readonly monitor: Monitor;
  readonly channels: ClientChannels;
  readonly #staticChannels: StaticChannels;
  readonly #host: ClientHost;
  readonly #link: Link;
  readonly #pointers = new PointerEncoder();
  #capabilities = new ClientCapabilities();
  #desktop: Size;
  /** Absent from a Demand Active until the Font List, while all output is dropped. */
  #display: ClientDisplay | undefined;
  #everActive = false;
  #sentPointer: GuestPointer | undefined;
  #lastHeard = performance.now();

  constructor(logon: Logon, monitor: Monitor, host: ClientHost) {
    this.logon = logon;
    this.monitor = monitor;
    this.#host = host;
    this.#link = logon.link;
    this.#desktop = logon.settings.size;
    this.#staticChannels = new StaticChannels(logon.link, logon.settings.channels);
    this.channels = new ClientChannels(this.#staticChannels, host);
  }

  /** Ends only by throwing: `Disconnected`, or a `ProtocolError`. */
  async serve(): Promise<never> {
    this.#link.sendLicence();
    this.#demandActive();
    for (;;) {
      const { channel, data } = await this.#link.receive();
      this.#lastHeard = performance.now();
      if (channel === IO_CHANNEL) this.#receive(data);
      else this.#staticChannels.receive(channel, data);
    }
  }

  changed(change: Change): void {
    this.#display?.damage.add(change);
  }

  repaint(area?: Rect): void {
    this.#display?.repaint(this.monitor.screen, area);
  }

  modeChanged(): void {
    if (!this.#display) return;
    if (this.logon.followsGuest) this.#demandActive();
    else {
      this.#display.damage.take();
      this.repaint();
    }
  }

  flush(): void {
    if (!this.#display) return;
    this.#flushPointer();
    this.#display.flush(this.monitor.screen);
    this.#staticChannels.flush();
    if (performance.now() - this.#lastHeard > KEEP_ALIVE_MS) {
      this.#link.send(SYNCHRONIZE);
      this.#lastHeard = performance.now();
    }
  }

  close(reason: number): void {
    this.#deactivate();
    this.#link.send(dataPdu(Data.errorInfo, [reason, 0, 0, 0]));
    this.#link.send(sharePdu(Pdu.deactivateAll));
    this.#link.sendUltimatum();
    this.#link.transport.end();
  }

  #deactivate(): void {
    this.#display = undefined;
    this.#staticChannels.deactivate();
  }

  /** No Deactivate All comes first. */
  #demandActive(): void {
    this.#deactivate();
    const { width, height } = this.logon.followsGuest ? this.monitor.screen : this.#desktop;
    this.#desktop = { width, height };
    this.#link.send(demandActive(this.#desktop, this.logon.settings.depth));
  }

  #activate(): void {
    const { followsGuest, settings } = this.logon;
    this.#display = new ClientDisplay(this.#link, this.#desktop, settings.depth, this.#capabilities);
    this.#staticChannels.activate();
    // VirtualBox often repeats its first activation. This server always does, so that no client is spared.
    if (followsGuest && !(this.#everActive && sameSize(this.#desktop, this.monitor.screen))) {
      this.#demandActive();
    } else {
      this.monitor.repaint();
      if (!followsGuest) this.monitor.hintMode();
    }
    this.#everActive = true;
  }

  #flushPointer(): void {
    const shape = this.#host.pointer();
    if (!shape || shape === this.#sentPointer) return;
    this.#sentPointer = shape;
    const message = this.#pointers.encode(shape, this.#capabilities);
    if (message) this.#link.send(dataPdu(Data.pointer, message));
  }

  /** Only a packet's first PDU is read. */
  #receive(packet: Reader): void {
    const pdu = packet.nested(packet.u16() - 2, 'share PDU');
    const type = pdu.u16() & 0xf;
    pdu.skip(2);
    if (type === Pdu.confirmActive) this.#capabilities = ClientCapabilities.read(pdu);
    if (type !== Pdu.data) return;
    pdu.skip(8);
    const dataType = pdu.u8();
    if (pdu.u8() !== 0) throw pdu.error('is compressed');
    pdu.skip(2);
    this.#receiveData(dataType, new Reader(pdu.rest(), `data PDU ${dataType}`));
  }

  #receiveData(type: number, body: Reader): void {
    switch (type) {
      case Data.input: {
        const { x, y } = centre(this.monitor.screen, this.#desktop);
        this.#host.input.receive(body, { x: x - this.#host.monitorLeft(), y });
        break;
      }
      case Data.synchronize:
        this.#link.send(SYNCHRONIZE);
        break;
      case Data.control: {
        const action = body.u16() === Control.request ? Control.granted : Control.cooperate;
        this.#link.send(dataPdu(Data.control, new Writer().u16(action).zeros(6).finish()));
        break;
      }
      case Data.fontList:
        body.skip(4);
        if (body.u16() < LAST_FONT_LIST) break;
        this.#link.send(dataPdu(Data.fontMap));
        this.#activate();
        break;
      case Data.refreshRect:
        if (body.u32() === 1) this.#redraw(body);
        break;
      case Data.suppressOutput:
        if (!this.#display) break;
        this.#display.suppressed = (body.u32() & 0xff) === 0;
        if (!this.#display.suppressed) this.#redraw(body);
        break;
      case Data.shutdownRequest:
        this.close(CloseReason.requested);
    }
  }

  #redraw(corners: Reader): void {
    const [x, y] = [corners.u16(), corners.u16()];
    const area = { x, y, width: corners.u16() - x + 1, height: corners.u16() - y + 1 };
    if (this.logon.followsGuest) this.monitor.repaint(area);
    else {
      const origin = centre(this.monitor.screen, this.#desktop);
      this.changed({ rect: { ...area, x: x - origin.x, y: y - origin.y } });
    }
  }
}
