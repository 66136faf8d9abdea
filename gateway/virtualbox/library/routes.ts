import type { FastifyReply, FastifyRequest } from 'fastify';
import type { Audit } from '../../core/audit/audit.ts';
import { route } from '../../core/http/route.ts';
import type { HttpServer } from '../../core/http/server.ts';
import { editorOf } from '../capability.ts';
import type { Hosts } from '../hosts.ts';
import { listIsos } from '../isos.ts';
import { LIBRARY_ENDINGS } from './find.ts';

type HostRequest = FastifyRequest<{ Params: { host: string } }>;

export async function addLibraryRoutes(server: HttpServer, hosts: Hosts, audit: Audit): Promise<void> {
  async function uploadsFor({ params, principal }: HostRequest) {
    const { Uploads } = await import('./uploads.ts');
    return Uploads.of(hosts.get(params.host), principal, audit);
  }

  async function tus(request: HostRequest, reply: FastifyReply) {
    const { answerTus } = await import('./tus.ts');
    return answerTus(await uploadsFor(request), request, reply);
  }

  // In a scope of their own, so that no other route takes a body that it has not read.
  await server.register(async (scope) => {
    const http = scope as HttpServer;
    http.addContentTypeParser('application/offset+octet-stream', (_request, _body, done) => done(null));

    route(http, 'GET /api/hosts/:host/library', async (request) => {
      const host = hosts.get(request.params.host);
      editorOf(host, 'creation');
      const { images, problems } = await listIsos(host, LIBRARY_ENDINGS);
      const uploads = host.backend.computer ? await (await uploadsFor(request)).list() : [];
      return { files: images, problems, uploads };
    });
    route(http, 'POST /api/hosts/:host/uploads', tus);
    route(http, 'PATCH /api/hosts/:host/uploads/:upload', tus);
    route(http, 'GET /api/hosts/:host/uploads/:upload', async (request, reply) =>
      request.method === 'HEAD'
        ? tus(request, reply)
        : (await uploadsFor(request)).get(request.params.upload),
    );
    route(http, 'DELETE /api/hosts/:host/uploads/:upload', async (request) =>
      (await uploadsFor(request)).remove(request.params.upload),
    );
  });
}
