import { once } from 'node:events';
import { expect, it, onTestFinished, vi } from 'vitest';
import { WebSocket } from 'ws';
import { MAX_BACKLOG_BYTES } from '../../../gateway/core/machines/routes.ts';
import { runGateway } from '../../support/in-process.ts';

it('closes the socket of a page that leaves too many changes to the list unread', async () => {
  const gateway = await runGateway({ virtualbox: { local: false }, demo: false });
  onTestFinished(gateway.close);
  const page = new WebSocket(`${gateway.origin}/api/events`, { headers: gateway.headers });
  await once(page, 'message');
  const [socket] = gateway.parts.http.websocketServer.clients;
  const backlog = vi.spyOn(socket, 'bufferedAmount', 'get');
  const add = (id) => gateway.parts.machines.add({ machines: () => [{ summary: { id } }] });

  backlog.mockReturnValue(MAX_BACKLOG_BYTES);
  add('first');
  expect(JSON.parse((await once(page, 'message'))[0]).changed).toMatchObject([{ id: 'first' }]);
  backlog.mockReturnValue(MAX_BACKLOG_BYTES + 1);
  add('second');
  await once(page, 'close');
});
