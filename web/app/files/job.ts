import { signal } from '@preact/signals';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { socketLost } from '../../../protocol/failures/element.ts';
import { type Failure, FailureError, idOf } from '../../../protocol/failures/failure.ts';
import { transferCancelled, transferCut } from '../../../protocol/failures/files.ts';
import { type Begin, follow, type Source } from '../../../protocol/files/client.ts';
import {
  type Arrival,
  type Choice,
  cancelMessage,
  type TakenNames,
  type TransferProgress,
} from '../../../protocol/files/messages.ts';
import { RelaySocket } from '../../socket/relay-socket.ts';

export type Order =
  | { readonly direction: 'upload'; readonly sources: readonly Source[]; readonly folder: string | undefined }
  | { readonly direction: 'download'; readonly path: string };

export type JobState =
  | { readonly is: 'waiting' | 'starting' | 'cancelling' }
  | { readonly is: 'running'; readonly progress: TransferProgress }
  | { readonly is: 'asking'; readonly taken: TakenNames; answer(choice: Choice): void }
  | { readonly is: 'done'; readonly arrival: Arrival }
  | { readonly is: 'failed'; readonly failure: Failure };

/** One upload or download, as the panel lists it. */
export class Job {
  readonly order: Order;
  readonly state = signal<JobState>({ is: 'waiting' });
  #socket: RelaySocket | undefined;
  #opened = false;

  constructor(order: Order) {
    this.order = order;
  }

  get ended(): boolean {
    return this.state.value.is === 'done' || this.state.value.is === 'failed';
  }

  /** Resolves when it has ended, either way. */
  run(machineId: string, token: string | undefined, prepare: () => Begin): Promise<void> {
    const lifetime = new Lifetime();
    const end = (state: JobState) => {
      if (!lifetime.ended) this.state.value = state;
      lifetime.end();
    };
    const fail = (failure: Failure) =>
      end({
        is: 'failed',
        failure: this.#opened && idOf(failure) === socketLost.id ? transferCut() : failure,
      });
    this.state.value = { is: 'starting' };
    this.#opened = false;
    try {
      const begin = prepare();
      const url = new URL(
        `api/machines/${encodeURIComponent(machineId)}/files/${this.order.direction}`,
        document.baseURI,
      );
      const socket = new RelaySocket({ lifetime, fail, succeed() {} }, { url, token });
      this.#socket = socket;
      const opened = () => {
        this.#opened = true;
        begin(socket);
      };
      follow(socket, opened, {
        progress: (progress) => this.#show({ is: 'running', progress }),
        done: (arrival) => end({ is: 'done', arrival }),
      });
    } catch (error) {
      if (!(error instanceof FailureError)) throw error;
      fail(error.failure);
    }
    return new Promise((resolve) => lifetime.add(resolve));
  }

  readonly choose = (taken: TakenNames): Promise<Choice> =>
    new Promise((resolve) => {
      const answer = (choice: Choice) => {
        this.#show({ is: 'starting' });
        resolve(choice);
      };
      this.#show({ is: 'asking', taken, answer });
    });

  readonly cancel = (): void => {
    if (this.ended) return;
    if (this.state.peek().is === 'waiting') this.state.value = { is: 'failed', failure: transferCancelled() };
    else if (!this.#opened) this.#socket?.fail(transferCancelled());
    else {
      this.#socket?.send(cancelMessage, {});
      this.state.value = { is: 'cancelling' };
    }
  };

  #show(state: JobState): void {
    if (this.state.peek().is !== 'cancelling') this.state.value = state;
  }
}
