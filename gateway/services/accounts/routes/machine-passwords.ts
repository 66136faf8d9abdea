import { z } from 'zod';
import type { Settings } from '../../../config/settings.ts';
import type { HttpServer } from '../../../core/http/server.ts';
import { machineParams as params } from '../../../core/machines/schemas.ts';
import type { MachinePasswords } from '../../../store/machine-passwords.ts';
import { credentialsSchema } from '../../../store/machine-passwords.ts';
import { noContent } from './schemas.ts';

const PATH = '/api/machines/:id/credentials';
const config = { access: 'administer' } as const;

/** Credentials go in, and never come out. */
export function addMachinePasswordRoutes(
  http: HttpServer,
  passwords: MachinePasswords,
  settings: Pick<Settings, 'optionsFor'>,
): void {
  http.get(
    PATH,
    {
      config,
      schema: {
        summary: "Tell whether the gateway has a machine's password",
        params,
        response: { 200: z.object({ stored: z.boolean(), configured: z.boolean() }) },
      },
    },
    async ({ machine: { summary } }) => ({
      stored: (await passwords.find(summary.id)) !== undefined,
      configured: settings.optionsFor(summary.id).credentials !== undefined,
    }),
  );
  http.put(
    PATH,
    {
      config,
      schema: { summary: "Store a machine's password", params, body: credentialsSchema, response: noContent },
    },
    async ({ machine, body }, reply) => {
      await passwords.set(machine.summary.id, body);
      return reply.code(204).send();
    },
  );
  http.delete(
    PATH,
    { config, schema: { summary: "Forget a machine's password", params, response: noContent } },
    async ({ machine }, reply) => {
      await passwords.forget(machine.summary.id);
      return reply.code(204).send();
    },
  );
}
