import swagger from '@fastify/swagger';
import { jsonSchemaTransform, jsonSchemaTransformObject } from 'fastify-type-provider-zod';
import { failureSchema } from '../../../protocol/api/route.ts';
import { VERSION } from '../../base/version.ts';
import { route } from './route.ts';
import type { HttpServer } from './server.ts';

/** `POST /api/machines/:id/power` is `postMachinesByIdPower`. */
const operationId = (method: string, url: string) =>
  method.toLowerCase() +
  url
    .replace(/^\/api/, '')
    .replaceAll(':', 'by-')
    .replaceAll(/\W+(\w)/g, (_match, first: string) => first.toUpperCase());

const jsonOf = (id: string) => ({ 'application/json': { schema: { $ref: `#/components/schemas/${id}` } } });

/** OpenAPI knows no WebSockets, so the messages stand as the content of the upgrade. */
const EVENTS = {
  get: {
    operationId: operationId('GET', '/api/events'),
    summary: 'Follow the machines, over a WebSocket',
    security: [{ token: [] }],
    'x-access': 'signed-in',
    responses: {
      101: { description: 'Each message', content: jsonOf('MachineChanges') },
      default: { description: 'A failure', content: jsonOf('Problem') },
    },
  },
};

const WEBHOOK = {
  post: {
    summary: 'A VM or a host has changed its state',
    requestBody: { required: true, content: jsonOf('WebhookDelivery') },
    responses: { '2XX': { description: 'Taken' } },
  },
};

/** Describes the routes that are added after it, from the schemas and rules that they enforce. */
export async function describeApi(http: HttpServer): Promise<void> {
  await http.register(swagger, {
    openapi: {
      openapi: '3.1.0',
      info: { title: 'vrdp-web', version: VERSION },
      components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
    },
    transformObject: jsonSchemaTransformObject,
    transform(input) {
      const { route: options, url, schema = {} } = input;
      const { access, failures = [] } = options.config ?? {};
      const described = {
        operationId: operationId(String(options.method), url),
        security: access === 'public' ? [] : [{ token: [] }],
        'x-access': access,
        'x-failures': failures.map(({ id, status }) => `${status} ${id}`),
        hide: options.websocket === true,
        ...schema,
        response: { ...Object(schema.response), default: failureSchema },
      };
      return jsonSchemaTransform({ ...input, schema: described });
    },
  });
  // Relative to the description itself, so that it holds under any path. The plugin refuses that form.
  route(http, 'GET /api/openapi.json', () => {
    const description = http.swagger() as { openapi: string; paths: object };
    return {
      ...description,
      servers: [{ url: '..' }],
      paths: { ...description.paths, '/api/events': EVENTS },
      webhooks: { event: WEBHOOK },
    };
  });
}
