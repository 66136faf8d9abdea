import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import type { Failure } from '../../../protocol/failures/failure.ts';
import { resizeWouldUnplug } from '../../../protocol/failures/media.ts';
import type { SendMessage, StaticChannel } from '../../../protocol/rdp/channels/channel.ts';
import { MAX_DEVICES, MAX_TRANSFER_MESSAGE_BYTES } from '../../../protocol/usb/limits.ts';
import { failure } from '../../../protocol/usb/outcome.ts';
import { completionReply, refusalReply } from '../../../protocol/usb/replies.ts';
import { type DeviceRequest, parseRequest, USB_CHANNEL } from '../../../protocol/usb/requests.ts';
import { HostPoll } from './host-poll.ts';
import { type DeviceOwner, Port } from './port.ts';

/** VirtualBox remembers 16 bits of an id. */
const MAX_ID = 0xffff;

/** The one `vrdpusb` client of a VM. To VirtualBox, everybody's devices are its own. */
export class Hub implements StaticChannel {
  readonly name = USB_CHANNEL;
  readonly maxMessageBytes = MAX_TRANSFER_MESSAGE_BYTES;
  readonly #ports = new Map<number, Port>();
  readonly #lifetime: Lifetime;
  readonly #poll: HostPoll;
  #toServer: SendMessage | undefined;
  #lastId = 0;

  readonly #send: SendMessage = (message) => {
    if (!this.#lifetime.ended) this.#toServer?.(message);
  };

  constructor(lifetime: Lifetime) {
    this.#lifetime = lifetime;
    this.#poll = new HostPoll(this.#send, () => this.#list(), lifetime);
  }

  get isFull(): boolean {
    return this.#ports.size >= MAX_DEVICES;
  }

  get keepsConnection(): Failure | undefined {
    return [...this.#ports.values()].some((port) => port.isOpen) ? resizeWouldUnplug() : undefined;
  }

  activated(send: SendMessage): void {
    this.#toServer = send;
    this.#poll.activated();
  }

  closed(): void {
    this.#toServer = undefined;
    this.#poll.closed();
  }

  receive(message: Uint8Array): void {
    const parsed = parseRequest(message);
    if (parsed?.kind === 'negotiate') this.#poll.negotiate(parsed);
    else if (parsed?.kind === 'list') this.#poll.list();
    else if (parsed) {
      const port = this.#ports.get(parsed.id);
      if (port) port.request(parsed.request, message);
      else this.#answerForUnplugged(parsed.id, parsed.request);
    }
  }

  /** Each device gets a fresh id, since VirtualBox tries its filters only on one that it has not seen. */
  plug(owner: DeviceOwner): Port {
    do this.#lastId = (this.#lastId % MAX_ID) + 1;
    while (this.#ports.has(this.#lastId));
    const port = new Port(this.#lastId, owner, this.#send);
    this.#ports.set(port.id, port);
    owner.lifetime.add(() => this.#ports.delete(port.id));
    this.#poll.deviceOffered();
    return port;
  }

  #list(): Port[] {
    const ports = [...this.#ports.values()];
    for (const port of ports) port.listed();
    return ports;
  }

  /** The VM learns that a device has gone only from its next poll, and goes on using it until then. */
  #answerForUnplugged(id: number, request: DeviceRequest): void {
    if (request.kind === 'transfer') this.#send(completionReply(id, request, failure('not-responding')));
    else if (request.kind !== 'close' && request.kind !== 'cancel') {
      this.#send(refusalReply(request.kind, id, 'removed'));
    }
  }
}
