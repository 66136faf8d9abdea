import { Emitter } from '../../protocol/events/emitter.ts';
import { serverStalled, socketBlocked, socketStalled } from '../../protocol/failures/element.ts';
import type { Failure } from '../../protocol/failures/failure.ts';
import type { Payload } from '../../protocol/relay/message.ts';
import { type Permission, VIEW_ONLY } from '../../protocol/relay/permission.ts';
import { openedMessage, openMessage } from '../../protocol/relay/session-messages.ts';
import { followsControl } from '../../protocol/sharing/control.ts';
import { controlMessage } from '../../protocol/sharing/messages.ts';
import { serverStalledMessage } from '../../protocol/view/messages.ts';
import type { Attempt } from '../socket/reconnector.ts';
import { RelaySocket } from '../socket/relay-socket.ts';
import { askAbout, type Destination } from './destination.ts';
import type { Session } from './host.ts';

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
      // A browser hides the status of a refused WebSocket, so ask over HTTP.
      whyRefused: async () => (await askAbout(destination)).refusal ?? socketBlocked(),
    });
    this.on(controlMessage, ({ yours }) => {
      this.inControl = yours;
      this.#controlChanged.emit(yours);
    });
    this.on(serverStalledMessage, ({ stalled }) => {
      this.#serverStalled = stalled;
    });
    this.on(openedMessage, (opened) => {
      // A gateway of the first release does not know the request.
      const permissions = opened.permissions.filter((each) => !request.viewOnly || VIEW_ONLY.includes(each));
      this.opened = { ...opened, permissions };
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
