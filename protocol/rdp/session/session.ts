import { Reader } from '../../bytes/reader.ts';
import { Writer } from '../../bytes/writer.ts';
import type { Rect, Size } from '../../screen/geometry.ts';
import type { StaticChannel } from '../channels/channel.ts';
import { StaticChannels } from '../channels/static-channels.ts';
import type { Transport } from '../connection/transport.ts';
import { Ending } from '../ending.ts';
import { TPKT_VERSION } from '../framing.ts';
import { Display, type DisplayListener } from '../graphics/display.ts';
import type { SizeEvidence } from '../graphics/size-evidence.ts';
import type { Platform } from '../platform.ts';
import { confirmActive, readDemandActive } from './capabilities.ts';
import { RdpInput } from './input.ts';
import { CONTROL_HEADER_BYTES, Data, Pdu, SERVER_CHANNEL, Share } from './share.ts';

const Control = { request: 1, cooperate: 4 } as const;
const SYNCHRONIZE = new Writer().u16(1).u16(SERVER_CHANNEL).finish();
/** MS-RDPBCGR 2.2.1.18.1: no fonts, first and last, entries of 50 bytes. */
const FONT_LIST = new Writer().u16(0).u16(0).u16(3).u16(50).finish();
const FLOW_PDU = 0x8000;
const COMPRESSED = 0x20;

const oneArea = ({ x, y, width, height }: Rect) =>
  new Writer()
    .u32(1)
    .u16(x)
    .u16(y)
    .u16(x + width - 1)
    .u16(y + height - 1)
    .finish();

export interface SessionListener extends DisplayListener {
  /** Pictures and input can flow. It comes again whenever the server starts over, as at a resize. */
  activated(session: Session): void;
}

/** A connection after its logon. */
export class Session {
  readonly input: RdpInput;
  /** Known from the first activation on. */
  isVirtualBox = false;
  unicodeInput = false;
  /** The cause that the server gave ahead of closing (MS-RDPBCGR 2.2.5.1.1), or 0. */
  #errorInfo = 0;
  #offeredDesktop = false;
  #declined = false;
  readonly #transport: Transport;
  readonly #share: Share;
  readonly #display: Display;
  readonly #channels: StaticChannels;
  readonly #listener: SessionListener;

  constructor(
    transport: Transport,
    channels: ReadonlyMap<number, StaticChannel>,
    listener: SessionListener,
    newSurface?: Platform['newSurface'],
  ) {
    this.#transport = transport;
    this.#listener = listener;
    this.#share = new Share(transport);
    this.#display = new Display(listener, newSurface);
    this.#channels = new StaticChannels(channels, (id, chunk) => transport.send(chunk, id));
    this.input = new RdpInput(this.#share);
  }

  get security(): Transport['security'] {
    return this.#transport.security;
  }

  /** What a close means now. */
  get ending(): Ending {
    return new Ending(
      this.#declined && !this.#errorInfo ? 'client-unsuitable' : 'disconnected',
      this.#errorInfo,
    );
  }

  /** The packets that follow came with a new read of the socket. */
  beginRead(): void {
    this.#display.workload.restart();
  }

  receive(packet: Uint8Array): void {
    if (packet[0] !== TPKT_VERSION) {
      this.#display.fastPath(this.#transport.readFastPath(packet));
      return;
    }
    const { channelId, data } = this.#readSlowPath(packet);
    if (channelId === this.#transport.ioChannel) this.#readPdus(new Reader(data, 'share PDU'));
    else this.#channels.receive(channelId, data);
  }

  /** VirtualBox echoes this at any time, and the guest notices nothing. */
  ping(): void {
    this.#share.sendData(Data.synchronize, SYNCHRONIZE);
  }

  /** What the output since the last activation says of the guest's real size. */
  get sizeEvidence(): SizeEvidence | undefined {
    return this.#display.sizeEvidence;
  }

  /** MS-RDPBCGR 2.2.11.2: has the server paint an area again. */
  refresh(area: Rect): void {
    this.#share.sendData(Data.refreshRect, oneArea(area));
  }

  /** MS-RDPBCGR 2.2.11.3: has the server stop sending pictures. */
  suppressOutput(): void {
    this.#share.sendData(Data.suppressOutput, new Writer().u32(0).finish());
  }

  /** It begins with a repaint. */
  resumeOutput(size: Size): void {
    this.#share.sendData(Data.suppressOutput, oneArea({ ...size, x: 0, y: 0 }));
  }

  /** Says goodbye. The socket is the host's to close. */
  disconnect(): void {
    this.#transport.sendUltimatum();
    this.#channels.close();
  }

  #readSlowPath(packet: Uint8Array) {
    try {
      return this.#transport.readSlowPath(packet);
    } catch (error) {
      throw error instanceof Ending ? this.ending : error;
    }
  }

  /** MS-RDPBCGR 2.2.8.1.1.1.1. One packet may hold several. */
  #readPdus(packet: Reader): void {
    while (packet.remaining > 0) {
      const length = packet.u16();
      if (length === FLOW_PDU) return;
      const pdu = packet.nested(length - 2, 'share PDU');
      const type = pdu.u16() & 0x0f;
      // VirtualBox's Deactivate All ends here. It needs no answer: a new activation or the end follows.
      if (type === Pdu.deactivateAll) {
        this.#declined = !this.#offeredDesktop && pdu.remaining > 0;
        continue;
      }
      pdu.skip(CONTROL_HEADER_BYTES - 4);
      if (type === Pdu.demandActive) this.#activate(pdu);
      else if (type === Pdu.data) this.#readData(pdu);
      else if (type === Pdu.redirection)
        throw pdu.error('redirects to another server, which is not supported');
    }
  }

  /** Answers without waiting for replies: VirtualBox drops output, and misses mode changes, until then. */
  #activate(demand: Reader): void {
    const server = readDemandActive(demand);
    const share = this.#share;
    this.#offeredDesktop = true;
    this.#declined = false;
    this.#display.activate(server.size, server.depth);
    this.unicodeInput = server.unicodeInput;

    share.id = server.shareId;
    share.send(Pdu.confirmActive, confirmActive(server));
    share.sendData(Data.synchronize, SYNCHRONIZE);
    for (const action of [Control.cooperate, Control.request]) {
      share.sendData(Data.control, new Writer().u16(action).zeros(6).finish());
    }
    share.sendData(Data.fontList, FONT_LIST);
    this.#channels.activated(server.make);
  }

  /** MS-RDPBCGR 2.2.8.1.1.1.2. The share id and lengths are skipped, since VirtualBox's are wrong. */
  #readData(pdu: Reader): void {
    pdu.skip(8);
    const type = pdu.u8();
    if (pdu.u8() & COMPRESSED) throw pdu.error('is compressed, which was not offered');
    pdu.skip(2);

    if (type === Data.update) this.#display.slowPathUpdate(pdu);
    else if (type === Data.pointer) this.#display.slowPathPointer(pdu);
    else if (type === Data.errorInfo) this.#errorInfo = pdu.u32();
    else if (type === Data.fontMap) {
      // No other server leaves out the body.
      this.isVirtualBox = pdu.remaining === 0;
      this.#listener.activated(this);
    }
  }
}
