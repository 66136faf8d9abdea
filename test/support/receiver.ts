import { createHmac } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { text } from 'node:stream/consumers';

/** A webhook's receiver on loopback. It answers with `status`, and keeps all that it is sent. */
export async function startReceiver() {
  const server = createServer(async (request, response) => {
    const { status, requests } = receiver;
    requests.push({ path: request.url, headers: request.headers, body: await text(request), status });
    response.writeHead(status, { location: '/elsewhere' }).end();
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  const receiver = {
    origin: `http://127.0.0.1:${server.address().port}`,
    status: 200,
    requests: [],
    /** The events that it has taken as JSON. */
    events: () =>
      receiver.requests.filter(({ status }) => status === 200).map(({ body }) => JSON.parse(body).data),
    close: () => new Promise((resolve) => server.close(resolve)),
  };
  return receiver;
}

/** As the Standard Webhooks specification has a receiver check it. */
export function isSigned({ headers, body }, secret) {
  const key = Buffer.from(secret.replace('whsec_', ''), 'base64');
  const signed = `${headers['webhook-id']}.${headers['webhook-timestamp']}.${body}`;
  return headers['webhook-signature'] === `v1,${createHmac('sha256', key).update(signed).digest('base64')}`;
}
