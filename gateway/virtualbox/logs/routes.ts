import { noLog } from '../../../protocol/failures/events.ts';
import { attachment } from '../../core/http/attachment.ts';
import { route } from '../../core/http/route.ts';
import type { HttpServer } from '../../core/http/server.ts';
import { capabilityOf } from '../capability.ts';
import { asVm } from '../routes/task.ts';
import { findFailureLine, searchLog } from './search.ts';

export function addLogRoutes(http: HttpServer): void {
  route(http, 'GET /api/machines/:id/log', ({ machine, query }) => searchLog(asVm(machine), query));

  route(http, 'GET /api/machines/:id/log/failure', async ({ machine }) => {
    const vm = asVm(machine);
    const failure = vm.summary.task?.error;
    return { line: failure && (await findFailureLine(vm, failure)) };
  });

  route(http, 'GET /api/machines/:id/log/file', async ({ machine, query: { file } }, reply) => {
    const vm = asVm(machine);
    const log = await capabilityOf(vm.host, 'logs').open(vm.uuid, file, Infinity);
    if (!log) throw noLog.error();
    reply
      .type('text/plain; charset=utf-8')
      .header('content-disposition', attachment(file ? `VBox.log.${file}` : 'VBox.log'));
    return log.bytes;
  });
}
