import { startDecoder } from '../threads.ts';

/** One picture's decoder, in a worker. */
export interface Decoder {
  readonly worker: Worker;
  readonly port: Worker | MessagePort;
  close(): void;
}

export function ownDecoder(): Decoder {
  const worker = startDecoder();
  return { worker, port: worker, close: () => worker.terminate() };
}

let shared: { readonly worker: Worker; users: number } | undefined;

/** For small pictures, of which a page may show dozens. A worker for each would cost more than they do. */
export function sharedDecoder(): Decoder {
  shared ??= { worker: startDecoder(), users: 0 };
  const thread = shared;
  const { worker } = thread;
  const { port1: port, port2 } = new MessageChannel();
  const retire = () => {
    if (shared === thread) shared = undefined;
  };
  thread.users++;
  worker.onerror = retire;
  worker.postMessage(port2, [port2]);
  return {
    worker,
    port,
    close() {
      port.close();
      if (--thread.users > 0) return;
      worker.terminate();
      retire();
    },
  };
}
