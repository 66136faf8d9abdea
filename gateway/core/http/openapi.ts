import swagger from '@fastify/swagger';
import { jsonSchemaTransform, jsonSchemaTransformObject } from 'fastify-type-provider-zod';
import { z } from 'zod';
import { VERSION } from '../../base/version.ts';
import { problemSchema } from '../machines/schemas.ts';
import type { HttpServer } from './server.ts';

/** `POST /api/machines/:id/power` is `postMachinesByIdPower`. */
const operationId = (method: string, url: string) =>
  method.toLowerCase() +
  url
    .replace(/^\/api/, '')
    .replaceAll(':', 'by-')
    .replaceAll(/\W+(\w)/g, (_match, first: string) => first.toUpperCase());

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
      const { route, url, schema = {} } = input;
      const access = route.config?.access;
      const described = {
        operationId: operationId(String(route.method), url),
        security: access === 'public' ? [] : [{ token: [] }],
        'x-access': access,
        hide: route.websocket === true,
        ...schema,
        response: { ...Object(schema.response), default: problemSchema },
      };
      return jsonSchemaTransform({ ...input, schema: described });
    },
  });
  http.get(
    '/api/openapi.json',
    {
      config: { access: 'signed-in' },
      schema: { summary: 'Get this description', response: { 200: z.looseObject({ openapi: z.string() }) } },
    },
    // Relative to the description itself, so that it holds under any path. The plugin refuses that form.
    () => ({ ...(http.swagger() as { openapi: string }), servers: [{ url: '..' }] }),
  );
}
