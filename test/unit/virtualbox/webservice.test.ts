// What the lab cannot show, or only by chance: hosts that are no working vboxwebsrv, and its races.
import { once } from 'node:events';
import { createServer } from 'node:http';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { openWebService } from '../../../gateway/virtualbox/webservice/backend.ts';
import { Endpoint } from '../../../gateway/virtualbox/webservice/endpoint.ts';
import { readEnvelope, writeEnvelope } from '../../../gateway/virtualbox/webservice/soap.ts';

async function inventoryAt(handler, timeoutMs) {
  const server = createServer(handler);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const backend = openWebService(
    { url: `http://127.0.0.1:${server.address().port}`, username: '', password: '' },
    timeoutMs,
  );
  onTestFinished(() => backend.close().then(() => server.close()));
  return backend.inventory;
}

it('gives up on a host that is silent', async () => {
  await expect((await inventoryAt(undefined, 100)).list()).rejects.toMatchObject({
    failure: { code: 'host-timeout' },
  });
});

it('names another kind of server, and does not pass its page on', async () => {
  const inventory = await inventoryAt((_, response) =>
    response.writeHead(302, { location: '/x' }).end('<b>private'),
  );
  await expect(inventory.list()).rejects.toMatchObject({
    failure: {
      message: expect.stringMatching(
        /^127.0.0.1:\d+ answered with HTTP status 302, but not as vboxwebsrv does.$/,
      ),
    },
  });
});

it('tries a refused password once, so that the account is not locked', async () => {
  let logons = 0;
  const inventory = await inventoryAt((_, response) => {
    logons++;
    response.end(writeEnvelope({ 'soap:Fault': { faultstring: 'Invalid username or password' } }));
  });
  const outcomes = [
    ...(await Promise.allSettled([inventory.list(), inventory.list()])),
    ...(await Promise.allSettled([inventory.list()])),
  ];
  expect([outcomes.map(({ reason }) => reason.failure.code), logons]).toEqual([
    Array(3).fill('host-refused'),
    1,
  ]);
});

it('opens one connection at a time, since vboxwebsrv may give two that come together one thread', async () => {
  vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
  onTestFinished(() => vi.useRealTimers());
  const unanswered = new Set();
  let most = 0;
  const server = createServer((request, response) => {
    unanswered.delete(request.socket);
    response.setHeader('connection', 'close').end(writeEnvelope({ pingResponse: '' }));
  }).on('connection', (socket) => (most = Math.max(most, unanswered.add(socket).size)));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void server.close());
  const endpoint = new Endpoint({ url: `http://127.0.0.1:${server.address().port}` });
  await Promise.all(Array.from({ length: 8 }, () => endpoint.call('ping', {})));
  expect(most).toBe(1);
});

describe('SOAP', () => {
  it('carries any text there and back', () => {
    const text = fc.string({ unit: fc.constantFrom(...' \t\r\n<>&;"\'#]x1é😀', '&amp;', '&#65;', '<!--') });
    const check = (values) => {
      expect(
        readEnvelope(writeEnvelope({ m: { values } }))
          .child('m')
          .texts('values'),
      ).toEqual(values);
    };
    fc.assert(fc.property(fc.array(text, { minLength: 1 }), check), { seed: 5 });
  });

  it("reads gSOAP's spelling, and expands no entity of a document's own", () => {
    const body = readEnvelope(`<?xml version="1.0"?><!DOCTYPE x [<!ENTITY own "boom">]>
      <SOAP-ENV:Envelope xmlns:SOAP-ENV="e" xmlns:vbox="v"><SOAP-ENV:Body SOAP-ENV:encodingStyle="s">
      <vbox:R><returnval xsi:type="t">007 &quot;&#xE9;&#xA;&own;</returnval><returnval/></vbox:R></SOAP-ENV:Body></SOAP-ENV:Envelope>`);
    expect(body.child('R').texts()).toEqual(['007 "é\n&own;', '']);
  });
});
