import { randomUUID } from 'node:crypto';
import { hostname } from 'node:os';
import type { Logger } from 'pino';
import { Emitter } from '../../../protocol/events/emitter.ts';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { Limiter, pause } from '../../base/scheduling.ts';
import type { DatabaseSettings } from '../../config/store.ts';
import type { Coordination, Peer } from '../coordination.ts';
import { Leases } from './leases.ts';
import { LINE_NAME, Line } from './line.ts';

const BEAT_MS = 500;
// Silence is counted in the observer's own beats: so no clock matters, and neither does a pause that all share.
/** Of one whose line has closed, as it does when a process is killed. */
const BEATS_UNTIL_GONE = 4;
/** Of one that is frozen, or whose computer has failed. */
const BEATS_UNTIL_DEAD = 12;
/** After a break of its own, a gateway gives the others this much longer to come back. */
const BEATS_OF_GRACE = 12;

const TOPICS = { gateways: '.gateways', rejoined: '.rejoined', released: '.released' };
const NOTICE = /^(\S+) (.*?)\n(.*)$/s;

interface Member extends Peer {
  readonly publicKey: string;
}

interface Notice {
  readonly from: string;
  readonly topic: string;
  readonly message: string;
}

/** Each gateway keeps a row, in which it counts its beats. Any other deletes that row, and so its leases, when they stop. */
export class PostgresCoordination implements Coordination {
  readonly #changed = new Emitter();
  readonly #missed = new Emitter();
  readonly #released = new Emitter();
  readonly #noticed = new Emitter<Notice>();
  readonly id = randomUUID();
  readonly shared = true;
  readonly onGateways = this.#changed.subscribe;
  readonly onMissed = this.#missed.subscribe;
  readonly onReleased = this.#released.subscribe;
  gateways: readonly Member[] = [];

  readonly #lifetime = new Lifetime();
  readonly #inOrder = new Limiter(1);
  readonly #log: Logger;
  readonly #outageMs: number;
  readonly #publicKey: string;
  readonly #line: Line;
  readonly #leases: Leases;
  #link: string | null = null;
  #awaySince: number | undefined;
  #grace = 0;
  /** By gateway: its count as last read, and for how many of our beats that has stood. */
  #silences = new Map<string, { beats: number; silence: number }>();
  #beating = Promise.resolve();

  constructor(settings: DatabaseSettings, publicKey: string, log: Logger) {
    this.#log = log;
    this.#outageMs = settings.outageSeconds * 1000;
    this.#publicKey = publicKey;
    this.#line = new Line(settings, this.id);
    this.#leases = new Leases(this.#line, this.id, () => this.publish(TOPICS.released));
    this.#line.onNotice((text) =>
      this.#inOrder
        .run(() => this.#hear(text))
        .catch((err) => log.warn({ err }, 'a notice was not followed')),
    );
    this.#line.onBreak((err) => {
      if (this.reachable && !this.#lifetime.ended) log.error({ err }, 'the database is away');
      this.#awaySince ??= performance.now();
    });
  }

  get reachable(): boolean {
    return this.#awaySince === undefined;
  }

  get cutOff(): boolean {
    return performance.now() - (this.#awaySince ?? Infinity) > this.#outageMs;
  }

  async join(): Promise<void> {
    await this.#enter();
    this.publish(TOPICS.gateways);
    this.#beating = this.#keepBeating();
  }

  async announce(link: string | null): Promise<void> {
    this.#link = link;
    try {
      await this.#register();
      await this.#read();
      this.publish(TOPICS.gateways);
    } catch (error) {
      // Coming back announces it.
      this.#line.break(error);
    }
  }

  publish(topic: string, message = ''): void {
    this.#line.notify(`${this.id} ${topic}\n${message}`).catch((err) => {
      if (this.#line.isOpen) this.#log.error({ err, topic }, 'a notice could not be sent');
    });
  }

  subscribe(topic: string, listener: (message: string, from: string) => void): () => void {
    return this.#noticed.subscribe(
      (notice) => notice.topic === topic && listener(notice.message, notice.from),
    );
  }

  take(name: string, within: Lifetime): Promise<Lifetime | undefined> {
    return this.#leases.take(name, within);
  }

  holder(name: string): Promise<Peer | undefined> {
    return this.#leases.holder(name);
  }

  async close(): Promise<void> {
    this.#lifetime.end();
    this.#leases.endAll();
    await this.#beating;
    try {
      await this.#line.query('delete from gateways where id = $1', this.id);
      await this.#line.notify(`${this.id} ${TOPICS.gateways}\n`);
    } catch {
      // The others will find it gone.
    }
    await this.#line.close();
  }

  async #keepBeating(): Promise<void> {
    for (;;) {
      await pause(BEAT_MS, this.#lifetime);
      if (this.#lifetime.ended) return;
      try {
        if (this.cutOff) this.#leases.endAll();
        await (this.#line.isOpen ? this.#beat() : this.#rejoin());
      } catch (error) {
        this.#line.break(error);
      }
    }
  }

  async #enter(): Promise<void> {
    await this.#line.open();
    // Both are asked at once, so that no lease is taken before them.
    await Promise.all([this.#register(), this.#leases.reconcile()]);
    await this.#read();
  }

  async #rejoin(): Promise<void> {
    await this.#enter();
    this.#awaySince = undefined;
    this.#grace = BEATS_OF_GRACE;
    this.#log.info('the database is back');
    this.publish(TOPICS.rejoined);
    this.#missed.emit();
  }

  #register(): Promise<unknown> {
    return this.#line.query(
      `insert into gateways (id, name, link, "publicKey", beats) values ($1, $2, $3, $4, 0)
       on conflict (id) do update set link = excluded.link, beats = gateways.beats + 1`,
      this.id,
      hostname(),
      this.#link,
      this.#publicKey,
    );
  }

  async #beat(): Promise<void> {
    const own = await this.#line.query(
      'update gateways set beats = beats + 1 where id = $1 returning id',
      this.id,
    );
    if (own.length === 0) {
      this.#leases.endAll();
      throw new Error('The other gateways have taken this one for dead.');
    }
    const before = this.#silences;
    this.#silences = new Map();
    this.#grace = Math.max(this.#grace - 1, 0);
    for (const { id, beats } of await this.#read()) {
      const last = before.get(id);
      const silence = last?.beats === beats ? last.silence + 1 : 0;
      this.#silences.set(id, { beats, silence });
      if (silence >= BEATS_UNTIL_GONE && this.#grace === 0) await this.#bury(id, beats, silence);
    }
  }

  async #bury(id: string, beats: number, silence: number): Promise<void> {
    const [dead] = await this.#line.query<{ name: string }>(
      `delete from gateways where id = $1 and beats = $2
         and ($3 or not exists (select from pg_stat_activity where application_name = $4)) returning name`,
      id,
      beats,
      silence >= BEATS_UNTIL_DEAD,
      LINE_NAME + id,
    );
    if (!dead) return;
    this.#log.warn(
      { gateway: id, name: dead.name },
      'a gateway has stopped answering, and its work passes on',
    );
    this.publish(TOPICS.gateways);
    await this.#read();
  }

  async #read(): Promise<{ id: string; beats: number }[]> {
    const rows = await this.#line.query<Member & { beats: number }>('select * from gateways order by id');
    const [before, now] = [this.gateways, rows.map(({ beats, ...member }) => member)];
    if (JSON.stringify(now) !== JSON.stringify(before)) {
      this.gateways = now;
      this.#changed.emit();
      if (before.some(({ id }) => !now.some((each) => each.id === id))) this.#released.emit();
    }
    return rows;
  }

  /** In order, so a gateway is in the list before its own notices arrive. */
  async #hear(text: string): Promise<void> {
    const [, from, topic = '', message = ''] = NOTICE.exec(text) ?? [];
    if (!from || from === this.id || this.#lifetime.ended) return;
    if (topic === TOPICS.gateways || topic === TOPICS.rejoined) await this.#read();
    if (topic === TOPICS.rejoined) this.#missed.emit();
    else if (topic === TOPICS.released) this.#released.emit();
    else this.#noticed.emit({ from, topic, message });
  }
}
