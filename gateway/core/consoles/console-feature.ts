import type { Logger } from 'pino';
import type { AuditAction, AuditDetails } from '../../../protocol/accounts/audit.ts';
import type { Subscribe } from '../../../protocol/events/emitter.ts';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import type { Failure } from '../../../protocol/failures/failure.ts';
import type { Channels } from '../../../protocol/rdp/channels/channel.ts';
import type { Message } from '../../../protocol/relay/message.ts';
import type { Permission } from '../../../protocol/relay/permission.ts';
import type { Framebuffer } from '../../../protocol/screen/framebuffer.ts';
import type { Point, Rect } from '../../../protocol/screen/geometry.ts';
import type { PointerShape } from '../../../protocol/screen/pointer-shape.ts';
import type { MachineOptions } from '../../config/settings.ts';
import type { ScreenConnection } from '../../sources/screen-source.ts';
import type { Principal } from '../access/principal.ts';
import type { Machine } from '../machines/machine.ts';

/** Picture, input, clipboard and the rest: each is made anew for every console, before it connects. */
export type ConsoleFeature = (console: ConsoleContext) => ConsolePart;

/** Makes all the parts of one console. */
export type EquipConsole = (console: ConsoleContext) => readonly ConsolePart[];

export interface ConsolePart extends Channels {
  /** What a viewer needs for this part to know of it at all. By default, to view. */
  readonly needs?: Permission;
  /** Called for each viewer once the console is live, right after the viewer is told so. */
  join(viewer: Viewer, connection: ScreenConnection): void;
}

/** One connection to one monitor of one machine. */
export interface ConsoleContext {
  readonly machine: Machine;
  /** Counted from 1. */
  readonly monitor: number;
  readonly options: MachineOptions;
  readonly screen: Screen;
  readonly lifetime: Lifetime;
  readonly log: Logger;
}

/** What the guest shows. */
export interface Screen {
  /** Replaced at each resize. Ask anew for each look: asking is what brings its pixels up to date. */
  readonly framebuffer: Framebuffer;
  /** Unlike `framebuffer.bounds`, it decodes nothing. */
  readonly bounds: Rect;
  readonly pointer: PointerShape | undefined;
  /** Its server has answered nothing for seconds, and would take input late. */
  readonly stalled: boolean;
  readonly onStallChange: Subscribe<boolean>;
  readonly onResize: Subscribe<void>;
  readonly onDamage: Subscribe<Rect>;
  /** The picture is whole, and about to change again. Not every frame's end is known. */
  readonly onFrameEnd: Subscribe<void>;
  /** The screen was wiped ahead of a repaint, which is not worth showing. */
  readonly onBlank: Subscribe<void>;
  readonly onPointer: Subscribe<PointerShape>;
  /** Where a viewer has put the pointer. */
  readonly onPointerMove: Subscribe<Point>;
  pointerMoved(position: Point): void;
  /** Reports pixels that were drawn into the framebuffer. */
  damaged(rect: Rect): void;
}

/** One WebSocket: a tab, an embedded element or a command. */
export interface Viewer {
  readonly principal: Principal;
  /** Ends when the socket closes, and before its console's connection does. */
  readonly lifetime: Lifetime;
  /** Bytes that the socket has not yet taken, by which a feature skips or waits. */
  readonly backlog: number;
  /** The shortest seen so far; infinite until one has been measured. */
  readonly roundTripMs: number;
  /** It has been silent for seconds, or what comes from it now was held up so long: take no input. */
  readonly stalled: boolean;
  readonly onStall: Subscribe<void>;
  /** It has asked to do nothing but view, as a tile does. */
  readonly watchOnly: boolean;
  /** Whether this viewer's person is the one in control of the machine now. */
  readonly inControl: boolean;
  readonly onControlChange: Subscribe<void>;
  /** What is granted, whoever is in control. */
  can(permission: Permission): boolean;
  /**
   * The message is dropped without the permission, and out of turn if that `followsControl`, unless
   * `inTurn` says otherwise. A handler that throws ends this viewer alone.
   */
  on<T>(
    message: Message<T>,
    needs: Permission,
    handler: (values: T) => void,
    options?: { inTurn: boolean },
  ): void;
  send<T>(message: Message<T>, values: T): void;
  /** Sends what was encoded once for several viewers. */
  sendEncoded(bytes: Uint8Array): void;
  /** Writes to the audit log what this viewer did on this machine. */
  audit<A extends AuditAction>(action: A, details: AuditDetails[A]): void;
  /** Says why, and closes. */
  fail(failure: Failure): void;
}
