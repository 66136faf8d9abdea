import { Emitter } from '../../protocol/events/emitter.ts';
import { serverStalled, socketBlocked, socketLost, socketStalled } from '../../protocol/failures/element.ts';
import type { Failure } from '../../protocol/failures/failure.ts';
import type { Payload } from '../../protocol/relay/message.ts';
import type { Permission } from '../../protocol/relay/permission.ts';
import { openedMessage, openMessage } from '../../protocol/relay/session-messages.ts';
import { followsControl } from '../../protocol/sharing/control.ts';
import { controlMessage } from '../../protocol/sharing/messages.ts';
import { serverStalledMessage } from '../../protocol/view/messages.ts';
import type { Attempt } from '../socket/reconnector.ts';
import { RelaySocket } from '../socket/relay-socket.ts';
import type { Session } from './host.ts';

export interface Destination {
  readonly machineUrl: URL;
  /** In place of the browser's cookie. */
  readonly token: string | undefined;
}

/** One WebSocket to a machine's console. */
export class ConsoleSocket extends RelaySocket implements Session {
  opened: Payload<typeof openedMessage> | undefined;
  inControl = true;
  #serverStalled = false;
  readonly #controlChanged = new Emitter<boolean>();
  readonly onControlChange = this.#controlChanged.subscribe;

  constructor(attempt: Attempt, destination: Destination, request: Payload<typeof openMessage>) {
    super(attempt, {
      url: new URL(`${destination.machineUrl}/console`),
      token: destination.token,
      greeting: openMessage.encode(request),
      whyRefused: (signal) => askWhyRefused(destination, signal),
    });
    this.on(controlMessage, ({ yours }) => {
      this.inControl = yours;
      this.#controlChanged.emit(yours);
    });
    this.on(serverStalledMessage, ({ stalled }) => {
      this.#serverStalled = stalled;
    });
    this.on(openedMessage, (opened) => {
      this.opened = opened;
      attempt.succeed();
    });
  }

  get stall(): Failure | undefined {
    if (this.stalled) return socketStalled();
    return this.#serverStalled ? serverStalled() : undefined;
  }

  can(permission: Permission): boolean {
    if (!this.inControl && followsControl(permission)) return false;
    return this.opened?.permissions.includes(permission) ?? false;
  }
}

/** A browser hides the status of a refused WebSocket, so ask over HTTP. */
async function askWhyRefused({ machineUrl, token }: Destination, signal: AbortSignal): Promise<Failure> {
  try {
    const response = await fetch(machineUrl, {
      signal,
      headers: token ? { authorization: `Bearer ${token}` } : {},
    });
    if (response.ok) return socketBlocked();
    if (response.status >= 500) return socketLost();
    const { message, nextStep } = await response.json();
    const code = response.status === 404 ? 'no-such-machine' : 'not-allowed';
    return { code, message: String(message), nextStep: String(nextStep) };
  } catch {
    return socketLost();
  }
}
