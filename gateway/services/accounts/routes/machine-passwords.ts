import type { Settings } from '../../../config/settings.ts';
import { route } from '../../../core/http/route.ts';
import type { HttpServer } from '../../../core/http/server.ts';
import type { MachinePasswords } from '../../../store/machine-passwords.ts';

/** Credentials go in, and never come out. */
export function addMachinePasswordRoutes(
  http: HttpServer,
  passwords: MachinePasswords,
  settings: Pick<Settings, 'optionsFor'>,
): void {
  route(http, 'GET /api/machines/:id/credentials', async ({ machine: { summary } }) => ({
    stored: (await passwords.find(summary.id)) !== undefined,
    configured: settings.optionsFor(summary.id).credentials !== undefined,
  }));
  route(http, 'PUT /api/machines/:id/credentials', ({ machine, body }) =>
    passwords.set(machine.summary.id, body),
  );
  route(http, 'DELETE /api/machines/:id/credentials', async ({ machine }) => {
    await passwords.forget(machine.summary.id);
  });
}
