import type { Readable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { z } from 'zod';
import type { AuditDetails } from '../../../protocol/accounts/audit.ts';
import { parseJson } from '../../../protocol/api/call.ts';
import type { Upload } from '../../../protocol/api/uploads.ts';
import * as failures from '../../../protocol/failures/creation.ts';
import { isFailure } from '../../../protocol/failures/failure.ts';
import { problemWithFileName } from '../../../protocol/virtualbox/names.ts';
import { collectWhileReading } from '../../base/young-garbage.ts';
import { type Principal, rootOf } from '../../core/access/principal.ts';
import type { Audit } from '../../core/audit/audit.ts';
import { capabilityOf } from '../capability.ts';
import { type Computer, pathsOn } from '../computer/computer.ts';
import { administersHost } from '../host-paths.ts';
import { uploadFolderOf } from '../isos.ts';
import type { VmHost } from '../vm.ts';
import { fileLock, LIBRARY_ENDINGS } from './find.ts';
import { asEmptyFolder, openHostFile, unreadable, unwritable } from './host-file.ts';
import { checkIso, ISO_HEAD_BYTES } from './iso.ts';
import { readOva } from './ova.ts';

const MB = 2 ** 20;
/** The library lists no folder whose name begins with a dot. */
const PARTS_FOLDER = '.uploads';
const MAX_UNFINISHED = 10;
const MAX_STAMP_LENGTH = 100;
const KEEP_UNFINISHED_MS = 7 * 86_400_000;
/** VirtualBox pauses every VM on a disk that is full. */
const KEEP_FREE_BYTES = 256 * MB;

const noteSchema = z.object({
  name: z.string().refine((name) => !problemWithFileName(name)),
  bytes: z.number(),
  stamp: z.string(),
  owner: z.string(),
});

interface Stored extends Upload {
  readonly writtenAt: number;
}

/**
 * One person's view of a host's uploads. Each is a note and a part in a hidden folder on that host, so it outlasts
 * the gateway. The part gets its name only once it is whole and checked; the note stays, to say whose it is.
 */
export class Uploads {
  readonly #host: VmHost;
  readonly #computer: Computer;
  readonly #folder: string;
  readonly #caller: Principal;
  readonly #audit: Audit;

  static async of(host: VmHost, caller: Principal, audit: Audit): Promise<Uploads> {
    const computer = capabilityOf(host, 'computer');
    return new Uploads(host, computer, (await uploadFolderOf(host))!, caller, audit);
  }

  private constructor(host: VmHost, computer: Computer, folder: string, caller: Principal, audit: Audit) {
    this.#host = host;
    this.#computer = computer;
    this.#folder = folder;
    this.#caller = caller;
    this.#audit = audit;
  }

  async list(): Promise<Upload[]> {
    return (await this.#all()).filter((upload) => this.#maySee(upload));
  }

  /** Also finishes one whose gateway stopped just after its last byte. */
  async get(id: string): Promise<Upload> {
    const upload = await this.#find(id);
    if (upload.finished || upload.received < upload.bytes) return upload;
    await this.#check(upload, upload.bytes);
    return { ...upload, finished: true };
  }

  /** Refuses before the first byte whatever can be known by then. */
  async begin(id: string, name: string, bytes: number, stamp: string): Promise<void> {
    const folder = this.#folder;
    const problem =
      problemWithFileName(name) ?? (LIBRARY_ENDINGS.test(name) ? undefined : 'must end in .iso or .ova');
    if (problem) throw failures.badUploadName.error({ problem });
    if (bytes === 0)
      throw (isIso(name) ? failures.notAnIso : failures.notAnOva).error({ name, reason: 'it is empty' });
    await this.#computer.makeFolder(this.#pathOf()).catch(unwritable(folder));
    const path = pathsOn(this.#computer).join(folder, name);
    if (await this.#computer.stat(path)) throw failures.uploadNameTaken.error({ name });

    const unfinished = (await this.#all()).filter(({ finished }) => !finished);
    if (unfinished.filter(({ own }) => own).length >= MAX_UNFINISHED)
      throw failures.tooManyUploads.error({ limit: MAX_UNFINISHED });
    const promised = unfinished.reduce((sum, each) => sum + each.bytes - each.received, KEEP_FREE_BYTES);
    const free = Math.max((await this.#computer.diskSpace(folder)).freeBytes - promised, 0);
    if (bytes > free)
      throw failures.notEnoughSpace.error({
        folder,
        neededMb: Math.ceil(bytes / MB),
        freeMb: Math.floor(free / MB),
      });

    const note = { name, bytes, stamp: stamp.slice(0, MAX_STAMP_LENGTH), owner: rootOf(this.#caller) };
    // The part is made outside and moved in, which shows that it can be moved out again.
    const trial = pathsOn(this.#computer).join(folder, `.${id}`);
    await this.#computer
      .writeFile(trial, '')
      .then(() => this.#computer.rename(trial, this.#pathOf(id, 'part')))
      .then(() => this.#computer.writeFile(this.#pathOf(id, 'json'), JSON.stringify(note)))
      .catch(unwritable(folder));
    this.#record('upload.begun', { path, bytes });
  }

  /** Resolves with how much has now been received. */
  async append(upload: Upload, bytes: Readable): Promise<number> {
    if (upload.received === upload.bytes) return upload.received;
    const part = this.#pathOf(upload.id, 'part');
    const written = pipeline(bytes, this.#computer.writeStream(part, 'append'));
    collectWhileReading(bytes);
    await written.catch(unwritable(this.#folder));
    const received = (await this.#computer.stat(part))?.bytes;
    if (received === undefined) throw failures.noSuchUpload.error();
    await this.#check(upload, received);
    return received;
  }

  async remove(id: string): Promise<void> {
    const upload = await this.#find(id);
    const { name, path, finished } = upload;
    if (finished) {
      const inDrive = (await capabilityOf(this.#host, 'storage').media()).some(
        (medium) => medium.path === path && medium.users.length > 0,
      );
      if (inDrive || this.#host.tasks.holding(fileLock(this.#host, path)).length > 0)
        throw failures.uploadInUse.error({ name });
      await this.#computer.remove(path).catch(unwritable(this.#folder));
    }
    await this.#forget(id);
    this.#record('upload.removed', { path, reason: finished ? 'deleted' : 'discarded' });
  }

  /** An image is judged as soon as its head is there, and an appliance at its end. */
  async #check({ id, name, path, bytes, received: before }: Upload, received: number): Promise<void> {
    const part = this.#pathOf(id, 'part');
    const headHasCome = isIso(name) && before < ISO_HEAD_BYTES && received >= ISO_HEAD_BYTES;
    if (received < bytes && !headHasCome) return;
    const file = { ...(await openHostFile(this.#computer, part)), name, bytes };
    try {
      await (isIso(name) ? checkIso(file) : readOva(file));
    } catch (error) {
      if (isFailure(error, failures.notAnIso, failures.notAnOva, failures.fileCut)) {
        await this.#forget(id);
        this.#record('upload.removed', { path, reason: error.failure.message });
      }
      throw error;
    }
    if (received < bytes) return;
    await this.#computer.rename(part, path).catch((error) => {
      if (error.code === 'EEXIST') throw failures.uploadNameTaken.error({ name });
      return unwritable(this.#folder)(error);
    });
    this.#record('upload.finished', { path, bytes });
  }

  /** Everyone's. Drops those that are too old, and the notes of files that have gone. */
  async #all(): Promise<Stored[]> {
    const entries = await this.#computer.listFolder(this.#pathOf()).catch(asEmptyFolder);
    const uploads: Stored[] = [];
    for (const id of entries.flatMap(({ name }) => /^([\da-f]{32})\.json$/.exec(name)?.[1] ?? [])) {
      const upload = await this.#read(id);
      const expired = upload && !upload.finished && Date.now() - upload.writtenAt > KEEP_UNFINISHED_MS;
      if (upload && !expired) uploads.push(upload);
      else if (upload !== undefined) await this.#forget(id).catch(() => {});
      if (expired) this.#record('upload.removed', { path: upload.path, reason: 'expired' });
    }
    return uploads;
  }

  async #find(id: string): Promise<Stored> {
    const upload = await this.#read(id);
    if (!upload || !this.#maySee(upload)) throw failures.noSuchUpload.error();
    return upload;
  }

  /** Undefined without a readable note, and false for a note without its file. */
  async #read(id: string): Promise<Stored | false | undefined> {
    const text = await this.#computer
      .readFile(this.#pathOf(id, 'json'))
      .catch((error) => (error.code === 'ENOENT' ? '' : unreadable(this.#pathOf())(error)));
    const note = noteSchema.safeParse(parseJson(String(text))).data;
    if (!note) return undefined;
    const { name, bytes, stamp, owner } = note;
    const path = pathsOn(this.#computer).join(this.#folder, name);
    const part = await this.#computer.stat(this.#pathOf(id, 'part'));
    const file = part ?? (await this.#computer.stat(path));
    if (!file || (!part && file.bytes !== bytes)) return false;
    const own = owner === rootOf(this.#caller);
    return {
      id,
      name,
      path,
      bytes,
      stamp,
      own,
      received: file.bytes,
      finished: !part,
      writtenAt: file.modifiedAt,
    };
  }

  /** The note goes first: without its part, it would claim whichever file has its name. */
  async #forget(id: string): Promise<void> {
    for (const ending of ['json', 'part'] as const) {
      await this.#computer.remove(this.#pathOf(id, ending)).catch(unwritable(this.#folder));
    }
  }

  #maySee({ own }: Upload): boolean {
    return own || administersHost(this.#caller, this.#host);
  }

  #pathOf(id?: string, ending?: 'json' | 'part'): string {
    return pathsOn(this.#computer).join(this.#folder, PARTS_FOLDER, id ? `${id}.${ending}` : '');
  }

  #record<Action extends 'upload.begun' | 'upload.finished' | 'upload.removed'>(
    action: Action,
    details: Omit<AuditDetails[Action], 'host'>,
  ): void {
    this.#audit.record(action, { principal: this.#caller }, {
      host: this.#host.settings.id,
      ...details,
    } as AuditDetails[Action]);
  }
}

const isIso = (name: string) => /\.iso$/i.test(name);
