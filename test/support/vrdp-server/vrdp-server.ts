import type { EventEmitter } from 'node:events';
import type { Framebuffer } from '../../../protocol/screen/framebuffer.ts';
import type { Point, Rect, Size } from '../../../protocol/screen/geometry.ts';

/**
 * A VRDP server on loopback, seen from where VirtualBox would stand. Tests drive the simulated
 * one through this; in the benchmark, an adapter around VirtualBox's own server can take its place.
 * Calls take effect in order. Monitors are counted from 1, and the first is the default.
 */
export interface VrdpServer extends EventEmitter<VrdpServerEvents> {
  readonly port: number;

  /** What the guest shows now, as a copy. */
  screenshot(monitor?: number): Promise<Framebuffer>;
  paint(picture: Framebuffer, at?: Point, monitor?: number): void;
  /** A mode change: the screen takes this picture's size and content. */
  setMode(picture: Framebuffer, monitor?: number): void;
  setPointer(shape: GuestPointer): void;
  /** Does all possible work ahead, so that playing costs the server little. */
  prepare(animation: Animation): Promise<PreparedAnimation>;

  /** 16-bit stereo at 44,100 Hz, which the server resamples to 22,050. The caller keeps the pace. */
  playSound(samples: Int16Array): void;
  startRecording(format: { sampleRate: number; channels: 1 | 2; bits: 8 | 16 }): void;
  stopRecording(): void;

  /** The guest copies. The bytes are as on the wire: UTF-16 with a NUL, a DIB, or CF_HTML. */
  copy(content: Partial<Record<ClipboardFormat, Uint8Array>>): void;
  /** The guest pastes, and waits for the client's answer. */
  paste(format: ClipboardFormat): Promise<Uint8Array>;

  /** One `vrdpusb` request, its code byte first, to the client that has the channel. */
  sendUsb(request: Uint8Array): void;

  /** Stops as VirtualBox does, with an orderly close to each client. */
  close(): Promise<void>;
  /** Stops as a crash does. */
  kill(): Promise<void>;
}

export type StartVrdpServer = (options?: VrdpServerOptions) => Promise<VrdpServer>;

export interface VrdpServerOptions {
  /** Default: a free one. */
  readonly port?: number;
  /** Each starts black. Default: one of 1024x768. */
  readonly monitors?: readonly Size[];
  /** The `Security/Method` property. Default: `tls`. */
  readonly security?: 'tls' | 'negotiate' | 'rdp';
  /** PEM. Default: one like VirtualBox's own, the same for every server of this process. */
  readonly certificate?: { readonly cert: string; readonly key: string } | 'none';
  /** Default: anyone may log on. */
  readonly credentials?: { readonly username: string; readonly password: string };
  /** What a second client meets: refusal (the default), the first one's place, or sharing. */
  readonly connections?: 'single' | 'reuse' | 'multi';
  readonly videoRedirection?: boolean;
  readonly multitouch?: boolean;
}

export interface VrdpServerEvents {
  /** A client has presented credentials; `domain` is without its monitor suffix. */
  logon: [{ username: string; password: string; domain: string; accepted: boolean }];
  connect: [];
  disconnect: [];
  /** One byte of a set 1 scancode, as the guest's keyboard controller gets it. */
  key: [byte: number];
  /** Buttons: 1 left, 2 right, 4 middle, 8 wheel up, 16 wheel down. */
  mouse: [{ x: number; y: number; buttons: number }];
  locks: [{ caps: boolean; num: boolean; scroll: boolean }];
  touch: [{ id: number; x: number; y: number; inContact: boolean }[]];
  modeHint: [{ width: number; height: number; monitor: number }];
  /** The client has copied something. */
  clipboardOffer: [ClipboardFormat[]];
  recorded: [pcm: Uint8Array];
  /** One `vrdpusb` reply, its code byte first. */
  usb: [reply: Uint8Array];
}

export type ClipboardFormat = 'text' | 'bitmap' | 'html';

export interface GuestPointer extends Size {
  readonly hotspot: Point;
  /** Rows top-down; R, G, B and straight alpha. */
  readonly rgba: Uint8Array;
  /** A byte a pixel, 1 where the screen is inverted. With it, alpha is all or nothing. */
  readonly inverts?: Uint8Array;
}

/** Steps that copy parts of some pictures to the first monitor. */
export interface Animation {
  readonly pictures: readonly Framebuffer[];
  readonly steps: readonly {
    /** Milliseconds after the start. */
    readonly at: number;
    readonly copies: readonly { readonly picture: number; readonly from: Rect; readonly to: Point }[];
  }[];
}

export interface PreparedAnimation {
  /** Resolves after the last step. */
  play(): Promise<void>;
}
