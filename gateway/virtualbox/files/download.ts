import { createHash } from 'node:crypto';
import type { ServerResponse } from 'node:http';
import { finished, type Readable } from 'node:stream';
import type { FastifyReply } from 'fastify';
import { downloadGone } from '../../../protocol/failures/files.ts';
import { doneMessage, downloadMessage, readyMessage } from '../../../protocol/files/messages.ts';
import { guestPath, nameOf, parentOf } from '../../../protocol/files/paths.ts';
import { repeat } from '../../base/repeat.ts';
import { newSecret } from '../../base/secrets.ts';
import { attachment } from '../../core/http/attachment.ts';
import type { Vm } from '../vm.ts';
import { logOn } from './guest.ts';
import type { Staging } from './staging.ts';
import type { Transfer } from './transfer.ts';

/** The guest decides how large a file is, and must not fill the disk that the VMs are on. */
const ROOM_CHECK_MS = 1000;

const markOf = (hostId: string) => createHash('sha256').update(hostId).digest('hex').slice(0, 16);

/** A link tells its host, so that any gateway can pass it to the one that has the file. */
export const isLinkOf = (hostId: string, link: string): boolean => link.startsWith(markOf(hostId));

interface Offer {
  readonly name: string;
  readonly bytes: number;
  take(reply: FastifyReply): Readable;
}

/** Brings files out of guests. A browser saves only what it fetches itself, so each waits behind a link. */
export class Downloads {
  readonly #offers = new Map<string, Offer>();

  /** Calls `taken` when the link is used, and resolves when the file has been sent. */
  async serve(
    transfer: Transfer,
    vm: Vm,
    staging: Staging,
    taken: (path: string, bytes: number) => void,
  ): Promise<void> {
    const order = await transfer.next(downloadMessage);
    const path = guestPath(order.path);
    const guest = await logOn(vm, order.logon);
    await staging.use(vm, async (stage) => {
      const file = stage.path('file');
      await stage.reserve(0);
      const copying = transfer.lifetime.child();
      repeat(copying, ROOM_CHECK_MS, () => stage.reserve(0).catch((error) => transfer.stop(error)));
      transfer.progress('copying', 0);
      const progress = (percent: number) => transfer.progress('copying', percent);
      await guest.copyOut(path, file, { signal: transfer.signal, progress }).finally(() => copying.end());

      const { bytes } = (await stage.computer.stat(file))!;
      const [link, name] = [markOf(vm.host.settings.id) + newSecret(), nameOf(path)];
      const used = new Promise<ServerResponse>((resolve) => {
        const take = (reply: FastifyReply) => {
          resolve(reply.raw);
          return stage.computer.readStream(file);
        };
        this.#offers.set(link, { name, bytes, take });
      });
      transfer.send(readyMessage, { link });
      const response = await transfer.waitFor(used).finally(() => this.#offers.delete(link));
      taken(path, bytes);
      // The rest is the browser's, and goes on if the console is left.
      transfer.send(doneMessage, { folder: parentOf(path), names: [name] });
      await new Promise((resolve) => finished(response, resolve));
    });
  }

  /** Whatever the file holds, it is saved and never shown. */
  take(link: string, reply: FastifyReply): Readable {
    const offer = this.#offers.get(link);
    if (!offer || reply.request.method !== 'GET') throw downloadGone.error();
    this.#offers.delete(link);
    reply.type('application/octet-stream').headers({
      'content-disposition': attachment(offer.name),
      'content-length': offer.bytes,
    });
    return offer.take(reply);
  }
}
