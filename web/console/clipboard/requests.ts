import type { Message } from '../../../protocol/relay/message.ts';
import type { Session } from '../host.ts';

/** Sends one kind of message, and pairs each with its answer. */
export class Requests<Request, Result extends { readonly id: number }> {
  readonly #session: Session;
  readonly #request: Message<Request & { readonly id: number }>;
  readonly #open = new Map<number, (result: Result | undefined) => void>();
  #lastId = 0;

  constructor(
    session: Session,
    request: Message<Request & { readonly id: number }>,
    result: Message<Result>,
  ) {
    this.#session = session;
    this.#request = request;
    session.on(result, (values) => this.#open.get(values.id)?.(values));
    const abandon = () => {
      for (const settle of this.#open.values()) settle(undefined);
    };
    session.onControlChange(abandon);
    session.lifetime.add(abandon);
  }

  async send(values: Request): Promise<Result> {
    const id = ++this.#lastId;
    const result = await new Promise<Result | undefined>((resolve) => {
      if (this.#session.lifetime.ended || !this.#session.inControl) return resolve(undefined);
      this.#open.set(id, resolve);
      this.#session.send(this.#request, { ...values, id });
    });
    this.#open.delete(id);
    if (result) return result;
    throw new Error(
      this.#session.lifetime.ended
        ? 'The console was disconnected. Connect again, and copy once more.'
        : 'Control has changed hands. Copy once more when you have it.',
    );
  }
}
