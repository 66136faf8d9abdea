import type { Logger } from 'pino';
import type { About } from '../../../protocol/recording/format.ts';
import type { Coordination } from '../../store/coordination.ts';
import type { Store } from '../../store/store.ts';

export type Maker = NonNullable<About['startedBy']>;

interface Screen {
  readonly machineId: string;
  readonly monitor: number;
}

const TOPIC = 'recording-requests';

const keyOf = ({ machineId, monitor }: Screen) => `${monitor}/${machineId}`;

/** The recordings that someone has started and nobody has stopped. They outlive their consoles, and the gateway. */
export class RecordingRequests {
  readonly #store: Store;
  readonly #log: Logger;
  readonly #coordination: Coordination;
  #makers = new Map<string, Maker>();
  #written: Promise<unknown> = Promise.resolve();

  constructor(store: Store, log: Logger, coordination: Coordination) {
    this.#store = store;
    this.#log = log;
    this.#coordination = coordination;
    const reload = () => this.load().catch((err) => log.warn({ err }, 'what to record could not be read'));
    coordination.subscribe(TOPIC, reload);
    coordination.onMissed(reload);
    // One that died may not have told of its last change.
    coordination.onGateways(reload);
  }

  async load(): Promise<void> {
    const written = this.#written;
    await written;
    const rows = await this.#store.selectFrom('recordingRequests').selectAll().execute();
    if (written !== this.#written) return this.load();
    this.#makers = new Map(rows.map((row) => [keyOf(row), { id: row.makerId, name: row.makerName }]));
  }

  makerOf(screen: Screen): Maker | undefined {
    return this.#makers.get(keyOf(screen));
  }

  add(screen: Screen, maker: Maker): void {
    this.#makers.set(keyOf(screen), maker);
    const names = { makerId: maker.id, makerName: maker.name };
    this.#write(
      this.#store
        .insertInto('recordingRequests')
        .values({ ...screen, ...names })
        .onConflict((conflict) => conflict.columns(['machineId', 'monitor']).doUpdateSet(names)),
    );
  }

  remove(screen: Screen): void {
    if (!this.#makers.delete(keyOf(screen))) return;
    this.#write(this.#store.deleteFrom('recordingRequests').where((row) => row.and(screen)));
  }

  /** Those of a machine that is gone. */
  forget(machineId: string): void {
    for (const key of this.#makers.keys()) this.remove({ machineId, monitor: Number.parseInt(key, 10) });
  }

  async settled(): Promise<void> {
    await this.#written;
  }

  /** In order. A store that fails must not stop a recording, which goes on from memory. */
  #write(query: { execute(): Promise<unknown> }): void {
    this.#written = this.#written
      .then(() => query.execute())
      .then(() => this.#coordination.publish(TOPIC))
      .catch((err) => this.#log.error({ err }, 'the start or stop of a recording could not be stored'));
  }
}
