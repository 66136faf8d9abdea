import type { Logger } from 'pino';
import type { Lifetime } from '../../protocol/events/lifetime.ts';
import type { Failure } from '../../protocol/failures/failure.ts';
import type { Channels } from '../../protocol/rdp/channels/channel.ts';
import type { Credentials } from '../../protocol/relay/session-messages.ts';
import type { Framebuffer } from '../../protocol/screen/framebuffer.ts';
import type { Rect, Size } from '../../protocol/screen/geometry.ts';
import type { GuestInput } from '../../protocol/screen/guest-input.ts';
import type { PointerShape } from '../../protocol/screen/pointer-shape.ts';

/** Somewhere that a guest's screen comes from. */
export interface ScreenSource {
  /** Resolves once the first `resized` has been reported, or rejects with a `FailureError`. */
  connect(request: ScreenRequest, sink: ScreenSink): Promise<ScreenConnection>;
}

export interface ScreenRequest extends Channels {
  /** Counted from 1. */
  readonly monitor: number;
  readonly credentials?: Credentials | undefined;
  /** Whether the credentials are the gateway's own, and not the viewer's. */
  readonly credentialsStored?: boolean;
  /** The `consent` of an earlier failure, which someone entitled to has accepted. */
  readonly consent?: string | undefined;
  /** It is only to watch, which is no reason to take another client's place. */
  readonly watchOnly?: boolean;
  /** Ending it closes the connection, or abandons the attempt. */
  readonly lifetime: Lifetime;
  readonly log: Logger;
}

export interface ScreenSink {
  /**
   * The picture now lives in this framebuffer, which the source goes on drawing into. A source that puts
   * drawing off gives `catchUp`, to be called before each look at the pixels.
   */
  resized(framebuffer: Framebuffer, catchUp?: () => void): void;
  /** What has been reported so far is a whole frame. Where a source cannot tell, pauses decide. */
  frameEnded?(): void;
  /** The whole screen was wiped, or is stale, and a repaint follows. */
  blanked?(): void;
  /** Pixels were drawn, inside the framebuffer's bounds; they need not differ from before. */
  damaged(rect: Rect): void;
  pointerChanged(shape: PointerShape): void;
  /** The server has answered nothing for seconds, or answers again. Not every source can tell. */
  stalled?(stalled: boolean): void;
  /** The open connection ended, other than by its lifetime. */
  lost(failure: Failure): void;
}

export interface ScreenConnection {
  readonly security: 'tls' | 'standard' | 'none';
  readonly input: GuestInput;
  /** Whether `input.character` has an effect. */
  readonly unicodeInput?: boolean;
  /** Whether it is VirtualBox's VRDP server. Its granting a channel says nothing: some grant any name. */
  readonly isVirtualBox: boolean;
  /** While on, gets changes sooner from a server that batches them, without disturbing the guest. */
  setFastUpdates(on: boolean): void;
  /** While it is not, a server may stop sending, and the framebuffer go stale. It is reported `blanked` afterwards. */
  setPictureNeeded?(needed: boolean): void;
  /** Asks the guest to take this size, which it may ignore. Rejects with a `FailureError`. */
  requestSize(size: Size): Promise<void>;
}
