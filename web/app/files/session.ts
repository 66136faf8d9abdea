import { batch, computed, effect, signal, untracked } from '@preact/signals';
import type { FilesState, GuestFolder, GuestLogon } from '../../../protocol/api/files.ts';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import type { Failure } from '../../../protocol/failures/failure.ts';
import { guestLogonRefused, guestSilent, notAFolder } from '../../../protocol/failures/files.ts';
import { downloading, type Source, uploading } from '../../../protocol/files/client.ts';
import { guestPath, joinPath } from '../../../protocol/files/paths.ts';
import { perConsole } from '../per-console.ts';
import type { ConsoleProps } from '../props.ts';
import { type ApiError, request, urlOf } from '../request.ts';
import { visitorPass } from '../sharing/state.ts';
import { toast } from '../ui/toast.tsx';
import { Job } from './job.ts';
import { rightsOf } from './rights.ts';
import { endFiles, filesOpen } from './state.ts';

const MAX_ENDED_JOBS = 20;

/** From its first use until the console is left. Nothing else holds the guest's logon. */
const fileSession = perConsole<FileSession | undefined>(undefined);

export function sessionOf(props: ConsoleProps): FileSession {
  const session = fileSession(props.console);
  if (!session.peek()) session.value = new FileSession(props);
  return session.peek()!;
}

/** One person's work with one guest's files. It outlasts the panel, and runs its transfers one at a time. */
export class FileSession {
  readonly state = signal<FilesState>();
  readonly logon = signal<GuestLogon>();
  /** Spares typing it again after a wrong password. */
  lastUser = '';
  readonly listing = signal<GuestFolder>();
  /** Where uploads go for someone who may not browse. */
  readonly typedFolder = signal('');
  readonly jobs = signal<readonly Job[]>([]);
  /** Of the latest call. */
  readonly problem = signal<Failure>();
  /** Why not even `state` is known. */
  readonly obstacle = signal<Failure>();
  readonly busy = computed(() => this.#calls.value > 0);
  readonly way = computed(() => {
    if (!this.state.value) return undefined;
    if (!this.state.value.additions || this.#prefersDisc.value) return 'disc';
    return this.logon.value ? 'guest control' : 'logon';
  });
  readonly #prefersDisc = signal(false);
  readonly #calls = signal(0);
  readonly #running = signal(false);
  readonly #props: ConsoleProps;
  readonly #lifetime = new Lifetime();

  constructor(props: ConsoleProps) {
    this.#props = props;
    endFiles(props.console).value = () => this.#end();
    const runNext = () => {
      const way = this.way.value;
      const job = this.jobs.value.find(
        ({ state, order }) =>
          state.value.is === 'waiting' &&
          (way === 'guest control' || (way === 'disc' && order.direction === 'upload')),
      );
      // After the first listing, so that a wrong password is tried only once.
      if (job && !this.#running.value && !this.busy.value) untracked(() => void this.#run(job));
    };
    const warn = (event: Event) => this.#running.peek() && event.preventDefault();
    addEventListener('beforeunload', warn);
    this.#lifetime.add(() => removeEventListener('beforeunload', warn));
    this.#lifetime.add(effect(runNext));
  }

  get #target() {
    const bearer = visitorPass.peek();
    return { id: this.#props.machine.id, ...(bearer && { bearer }) };
  }

  #end(): void {
    this.#lifetime.end();
    this.logon.value = undefined;
    const unfinished = this.jobs.peek().filter((job) => !job.ended);
    for (const job of unfinished) job.cancel();
    if (unfinished.length > 0)
      toast({ level: 'info', message: 'Leaving the console cancelled its transfers.' });
    fileSession(this.#props.console).value = undefined;
  }

  readonly look = async (): Promise<void> => {
    const answer = await request('GET /api/machines/:id/files', this.#target).catch(
      (error: ApiError) => error,
    );
    batch(() => {
      this.state.value = answer instanceof Error ? undefined : answer;
      this.obstacle.value = answer instanceof Error ? answer : undefined;
    });
  };

  preferDisc(preferred: boolean): void {
    this.problem.value = undefined;
    this.#prefersDisc.value = preferred;
  }

  logOn(logon: GuestLogon | undefined): void {
    this.lastUser = logon?.user ?? this.lastUser;
    batch(() => {
      this.logon.value = logon;
      this.listing.value = this.problem.value = undefined;
      if (logon && rightsOf(this.#props).download) void this.open();
    });
  }

  /** Without a path, the user's desktop or home. A link to a file is downloaded. */
  open(path?: string): Promise<void> {
    return this.#call(async (logon) => {
      const body = { logon, ...(path !== undefined && { path }) };
      try {
        this.listing.value = await request('POST /api/machines/:id/files/list', { ...this.#target, body });
      } catch (error) {
        if (path === undefined || (error as ApiError).code !== notAFolder.code) throw error;
        this.download(guestPath(path));
      }
    });
  }

  rename(from: string, name: string): Promise<void> {
    return this.#change(from, name, (body) =>
      request('POST /api/machines/:id/files/rename', { ...this.#target, body: { ...body, name } }),
    );
  }

  delete(name: string): Promise<void> {
    return this.#change(name, undefined, (body) =>
      request('POST /api/machines/:id/files/delete', { ...this.#target, body }),
    );
  }

  readonly takeOutDisc = () =>
    this.#call(() => request('DELETE /api/machines/:id/files/disc', this.#target).then(this.look));

  readonly insertAdditions = () =>
    this.#call(async () => {
      await request('POST /api/machines/:id/files/additions', this.#target);
      const nextStep = 'Run its installer in the guest.';
      toast({ level: 'info', message: 'The disc of the Guest Additions is in the drive.', nextStep });
    });

  upload(sources: readonly Source[]): void {
    // A panel that was closed has not kept looking.
    if (!filesOpen(this.#props.console).peek()) this.state.value = undefined;
    if (sources.length > 0)
      this.#add(new Job({ direction: 'upload', sources, folder: this.listing.peek()?.path }));
  }

  download(path: string): void {
    this.#add(new Job({ direction: 'download', path }));
  }

  dismiss(job: Job): void {
    this.jobs.value = this.jobs.peek().filter((each) => each !== job);
  }

  #add(job: Job): void {
    const old = this.jobs
      .peek()
      .filter(({ ended }) => ended)
      .slice(0, -MAX_ENDED_JOBS);
    this.jobs.value = [...this.jobs.peek().filter((each) => !old.includes(each)), job];
  }

  async #run(job: Job): Promise<void> {
    const { order } = job;
    const logon = this.way.peek() === 'disc' ? undefined : this.logon.peek();
    const open = filesOpen(this.#props.console);
    this.#running.value = true;
    await job.run(this.#target.id, visitorPass.peek(), () => {
      if (order.direction === 'download') return downloading(logon!, order.path, save);
      const typed = this.typedFolder.peek().trim();
      const folder = order.folder ?? this.listing.peek()?.path ?? (typed ? guestPath(typed) : undefined);
      const choose: Job['choose'] = (taken) => {
        open.value = true;
        return job.choose(taken);
      };
      return uploading({ logon, folder, sources: order.sources, choose });
    });
    if (this.#lifetime.ended) return;

    const outcome = job.state.peek();
    if (outcome.is === 'failed' && outcome.failure.code === guestLogonRefused.code) {
      this.#fail(outcome.failure);
      job.state.value = { is: 'waiting' };
    }
    if (outcome.is === 'failed') open.value = true;
    const shown = this.listing.peek()?.path;
    if (!logon || outcome.is === 'failed') await this.look();
    else if (order.direction === 'upload' && outcome.is === 'done' && outcome.arrival.folder === shown)
      void this.open(shown);
    this.#running.value = false;
  }

  /** Changes one entry of the listing, which then shows it without asking the guest again. */
  #change(
    name: string,
    newName: string | undefined,
    call: (body: { logon: GuestLogon; path: string }) => Promise<unknown>,
  ): Promise<void> {
    const folder = this.listing.peek()!.path;
    return this.#call(async (logon) => {
      await call({ logon, path: joinPath(folder, name) });
      const listing = this.listing.peek();
      if (listing?.path !== folder) return;
      const entries = listing.entries.flatMap((entry) => {
        if (entry.name !== name) return entry;
        return newName === undefined ? [] : { ...entry, name: newName };
      });
      this.listing.value = { ...listing, entries };
    });
  }

  async #call(work: (logon: GuestLogon) => Promise<unknown>): Promise<void> {
    this.#calls.value++;
    this.problem.value = undefined;
    await work(this.logon.peek()!).catch((error) => this.#fail(error));
    this.#calls.value--;
  }

  #fail(failure: Failure): void {
    if (failure.code === guestLogonRefused.code) this.logOn(undefined);
    if (failure.code === guestSilent.code) void this.look();
    this.problem.value = failure;
  }
}

async function save(link: string): Promise<void> {
  const anchor = document.createElement('a');
  anchor.href = urlOf('GET /api/downloads/:link', { link });
  anchor.download = '';
  anchor.click();
}
