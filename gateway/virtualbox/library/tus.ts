import type { Readable } from 'node:stream';
import { DataStore, MemoryLocker, Server, Upload as TusUpload } from '@tus/server';
import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Upload } from '../../../protocol/api/uploads.ts';
import { uploadCut, uploadOutOfStep } from '../../../protocol/failures/creation.ts';
import { badRequest } from '../../../protocol/failures/request.ts';
import type { Uploads } from './uploads.ts';

const TUS_HEADERS = /^(tus-|upload-|location$)/;
const CONFLICT = 409;
const SERVER_ERROR = 500;

/** A request that comes back after a cut takes the upload over from the one that still holds it. */
const locker = new MemoryLocker();

/** For one request. */
class HostStore extends DataStore {
  override extensions = ['creation', 'termination'];
  readonly #uploads: Uploads;
  #upload: Upload | undefined;

  constructor(uploads: Uploads) {
    super();
    this.#uploads = uploads;
  }

  override async create(upload: TusUpload): Promise<TusUpload> {
    const { id, size = 0, metadata } = upload;
    await this.#uploads.begin(id, metadata?.filename ?? '', size, metadata?.stamp ?? '');
    return upload;
  }

  override async getUpload(id: string): Promise<TusUpload> {
    this.#upload = await this.#uploads.get(id);
    const { name, stamp, bytes, received } = this.#upload;
    return new TusUpload({ id, size: bytes, offset: received, metadata: { filename: name, stamp } });
  }

  override async write(bytes: Readable, id: string): Promise<number> {
    return this.#uploads.append(this.#upload ?? (await this.#uploads.get(id)), bytes);
  }
}

/** Answers a request of the tus protocol. Failures are thrown, so that they look as the API's others do. */
export async function answerTus(
  uploads: Uploads,
  request: FastifyRequest,
  reply: FastifyReply,
): Promise<undefined> {
  const { method, raw, headers, params } = request;
  let thrown: Error | undefined;
  const server = new Server({
    path: '/uploads',
    datastore: new HostStore(uploads),
    locker,
    // Relative, so that the gateway can live under any path.
    generateUrl: (_, { id }) => `uploads/${id}`,
    getFileIdFromRequest: () => (params as { upload?: string }).upload,
    onResponseError(_, error) {
      if (error instanceof Error && !('status_code' in error)) thrown = error;
      return undefined;
    },
  });
  const chunks = raw.iterator({ destroyOnReturn: false });
  const response = await server.handleWeb(
    new Request('http://localhost/uploads/id', {
      method,
      headers: Object.entries(headers).filter(([name]) => /^(tus|upload|content)-/.test(name)) as [
        string,
        string,
      ][],
      body: method === 'HEAD' ? null : ReadableStream.from(chunks),
      duplex: 'half',
    }),
  );
  if (response.ok) {
    for (const [name, value] of response.headers) if (TUS_HEADERS.test(name)) reply.header(name, value);
    return void reply.code(response.status);
  }

  // A browser reads the answer only when it has sent everything.
  void drain(chunks);
  if (thrown) throw thrown;
  const reason = (await response.text()).trim();
  if (response.status === CONFLICT) throw uploadOutOfStep.error();
  throw response.status >= SERVER_ERROR || raw.readableAborted
    ? uploadCut.error({ reason })
    : badRequest.error({ reason });
}

async function drain(chunks: AsyncIterator<unknown>): Promise<void> {
  while (!(await chunks.next().catch(() => ({ done: true }))).done);
}
