import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';

/** The code block of a page under docs/ that has this name after its language, pointed at a real gateway. */
export function docExample(page, name, origin = 'https://vrdp.example.org') {
  const text = readFileSync(new URL(`../../docs/${page}`, import.meta.url), 'utf8');
  const [, code] = new RegExp(`^\`\`\`\\w+ ${name}\\n(.*?)^\`\`\``, 'ms').exec(text);
  return code
    .replaceAll('https://vrdp.example.org', origin)
    .replaceAll('wss://vrdp.example.org', origin.replace('http', 'ws'));
}

/** Someone else's site. Under the name `localhost` a browser takes it for another site than 127.0.0.1. */
export async function startSite(host = 'localhost') {
  const routes = new Map();
  const server = createServer(async (request, response) => {
    const answer = await Promise.resolve(routes.get(request.url)?.()).catch(() => undefined);
    const { body = '', type = 'text/html', ...headers } = answer ?? {};
    response
      .writeHead(answer ? 200 : 404, { 'content-type': `${type}; charset=utf-8`, ...headers })
      .end(body);
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const origin = `http://${host}:${server.address().port}`;
  return {
    origin,
    /** `answer` returns the `body`, its `type` and other headers. Returns the address. */
    serve(path, answer) {
      routes.set(path, answer);
      return origin + path;
    },
    close: () => server.close().closeAllConnections(),
  };
}
