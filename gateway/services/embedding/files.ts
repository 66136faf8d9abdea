import type { HttpServer } from '../../core/http/server.ts';

/** Addresses that never change, and the built files behind them. */
const SCRIPTS = {
  '/embed/vrdp-console.js': 'embed/vrdp-console.js',
  '/embed/vrdp-console.classic.js': 'embed/vrdp-console.classic.js',
  '/embed/frame.js': 'embed/frame.js',
  '/rdpweb/webclient.js': 'embed/webclient.js',
};

const FRAME_PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Console</title>
<script defer src="frame.js"></script>
`;

const FOR_ANY_SITE = { 'access-control-allow-origin': '*', 'cross-origin-resource-policy': 'cross-origin' };

/** What another site's page loads. None of it holds a secret. */
export function addEmbeddedFiles(http: HttpServer, origins: readonly string[]): void {
  const open = { config: { access: 'public', crossOrigin: 'anyone' }, schema: { hide: true } } as const;

  for (const [path, file] of Object.entries(SCRIPTS)) {
    // A browser asks each time whether its copy is current, so that pages follow an upgrade.
    http.get(path, open, (_request, reply) => reply.headers(FOR_ANY_SITE).sendFile(file, { maxAge: 0 }));
  }
  http.get('/rdpweb/swfobject.js', open, (_request, reply) =>
    reply.headers(FOR_ANY_SITE).type('text/javascript').send('// webclient.js defines swfobject.\n'),
  );

  const framePolicy = [
    "default-src 'none'",
    "script-src 'self' blob:",
    "connect-src 'self'",
    'img-src data: blob:',
    "base-uri 'none'",
    "form-action 'none'",
    ["frame-ancestors 'self'", ...origins].join(' '),
  ].join('; ');
  http.get('/embed/frame', open, (_request, reply) =>
    reply.header('content-security-policy', framePolicy).type('text/html').send(FRAME_PAGE),
  );

  // A preflight grants nothing: the request that follows is judged by itself.
  for (const path of ['/api/machines/:id', '/api/rdpweb/tickets']) {
    http.options(path, open, ({ headers }, reply) =>
      reply
        .code(204)
        .headers({
          'access-control-allow-origin': headers.origin ?? '*',
          'access-control-allow-credentials': 'true',
          'access-control-allow-headers': 'authorization, content-type',
          'access-control-max-age': '600',
        })
        .send(),
    );
  }
}
