import { once } from 'node:events';
import { afterAll, beforeAll, expect, test } from 'vitest';
import { WebSocket } from 'ws';
import { messageFor } from '../../../gateway/services/webhooks/message.ts';
import { beforeRoutes } from '../../support/fastify.ts';
import { runGateway } from '../../support/in-process.ts';

const routes = [];
let gateway;
let description;

beforeAll(async () => {
  beforeRoutes((http) => http.addHook('onRoute', (route) => void routes.push(route)));
  gateway = await runGateway({ version: 1, targets: { web: '127.0.0.1:1' } });
  description = await (await gateway.fetch('/api/openapi.json')).json();
});
afterAll(() => gateway.close());

test('describes every JSON route: what it does, who may, its parameters and its answers', () => {
  const isJson = ({ url, method, websocket }) =>
    /^\/(api\/|healthz|readyz)/.test(url) && !['HEAD', 'OPTIONS'].includes(method) && !websocket;
  expect(routes.filter(isJson).length).toBeGreaterThan(15);
  for (const { url, method, config, schema } of routes.filter(isJson)) {
    const name = `${method} ${url}`;
    const operation = description.paths[url.replaceAll(/:(\w+)/g, '{$1}')]?.[method.toLowerCase()];
    expect.soft(operation?.summary, `${name} needs schema.summary`).toMatch(/\w/);
    expect.soft(Object.keys(schema?.response ?? {}), `${name} needs schema.response`).not.toEqual([]);
    expect.soft(operation, name).toMatchObject({
      'x-access': config.access,
      security: config.access === 'public' ? [] : [{ token: [] }],
      responses: {
        default: { content: { 'application/json': { schema: { $ref: '#/components/schemas/Problem' } } } },
      },
    });
    const inPath = (operation?.parameters ?? [])
      .filter((each) => each.in === 'path')
      .map((each) => each.name);
    expect.soft(inPath.sort(), name).toEqual((url.match(/(?<=:)\w+/g) ?? []).sort());
  }
});

test('leaves out no OPTIONS route but the empty answers to CORS preflights', async () => {
  const paths = routes.filter(({ method }) => method === 'OPTIONS').map(({ url }) => url);
  expect(paths).not.toEqual([]);
  for (const path of paths) {
    const answer = await gateway.fetch(path.replace(':id', 'web'), { method: 'OPTIONS' });
    expect([answer.status, answer.headers.has('access-control-allow-headers')], path).toEqual([204, true]);
  }
});

test('has no dangling reference and no repeated operation id', () => {
  const text = JSON.stringify(description);
  const referred = text.match(/(?<="\$ref":"#\/components\/schemas\/)[^"]+/g);
  expect(Object.keys(description.components.schemas)).toEqual(expect.arrayContaining(referred));
  const ids = text.match(/(?<="operationId":")\w+/g);
  expect(ids).toContain('postMachinesByIdPower');
  expect(new Set(ids).size).toBe(ids.length);
});

const schemaAt = ({ $ref }) => description.components.schemas[$ref.split('/').at(-1)];

test('lets generated types narrow a machine by its kind', () => {
  const kinds = description.components.schemas.Machine.oneOf.map((each) => schemaAt(each).properties.kind);
  expect(kinds.map((kind) => kind.enum ?? [kind.const])).toEqual([['virtualbox'], ['target', 'demo']]);
});

test('has schemas for the events of the WebSocket and of webhooks', async () => {
  const fieldsOf = ({ content }) => schemaAt(content['application/json'].schema).required.toSorted();
  const socket = new WebSocket(`${gateway.origin}/api/events`, { headers: gateway.headers });
  const [first] = await once(socket, 'message');
  socket.close();
  expect(fieldsOf(description.paths['/api/events'].get.responses[101])).toEqual(
    Object.keys(JSON.parse(first)),
  );
  const { body } = messageFor({ id: '1', at: 'now', kind: 'crashed' }, 'json', 'whsec_AAAA');
  expect(fieldsOf(description.webhooks.event.post.requestBody)).toEqual(Object.keys(JSON.parse(body)).sort());
});
