import { fileURLToPath } from 'node:url';
import fastifyStatic from '@fastify/static';
import { inPackage } from '../../base/version.ts';
import { route } from './route.ts';
import type { HttpServer } from './server.ts';

const PAGE_FOLDER = fileURLToPath(inPackage('dist/web'));

/** The built page, which holds no secret and so is public. */
export async function addPageRoutes(http: HttpServer): Promise<void> {
  await http.register(fastifyStatic, { root: PAGE_FOLDER, serve: false, preCompressed: true });
  const open = { config: { access: 'public' }, schema: { hide: true } } as const;

  http.get('/', open, (_request, reply) => reply.sendFile('index.html'));
  // Their names change with their content.
  http.get('/assets/*', open, (request, reply) =>
    reply.sendFile(`assets/${(request.params as { '*': string })['*']}`, { immutable: true, maxAge: '1y' }),
  );
  route(http, 'GET /healthz', () => ({ status: 'ok' }));
}
