import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished } from 'vitest';
import { createCertificate } from '../../../gateway/demo/server/certificate.ts';
import { WebServiceBackend } from '../../../gateway/virtualbox/webservice/backend.ts';
import { MAX_IDLE_LOGONS } from '../../../gateway/virtualbox/webservice/logon-pool.ts';
import { readEnvelope, writeEnvelope } from '../../../gateway/virtualbox/webservice/soap.ts';
import { toVmState } from '../../../gateway/virtualbox/webservice/vm-info.ts';
import { sharedIsMissing } from '../../support/shared.ts';
import { holdProgress, startWebService } from '../../support/virtualbox.ts';
import { readWsdl, schemaErrors } from './wsdl.ts';

async function start(settings = {}) {
  const standIn = await startWebService();
  const backend = new WebServiceBackend({ ...standIn.via, ...settings });
  onTestFinished(() => backend.close().then(standIn.close));
  const count = (name) => standIn.requests.filter(({ operation }) => operation === name).length;
  return { ...standIn, backend, count };
}

async function backendFor(server, { scheme = 'http', timeoutMs } = {}) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const backend = new WebServiceBackend(
    { url: `${scheme}://127.0.0.1:${server.address().port}/`, username: '', password: '' },
    timeoutMs,
  );
  onTestFinished(() => backend.close().then(() => server.close().closeAllConnections()));
  return backend;
}

describe('logons', () => {
  it('hold no reference after many calls at once, failed ones too, and end with the back end', async () => {
    const { host, service, backend, count } = await start();
    const vms = await Promise.all(Array.from({ length: 12 }, () => host.register({})));
    vms[0].snapshots.add('one');
    vms[0].config.drives[0].medium = '/a.iso';
    await Promise.all([
      backend.list(),
      ...vms.map(({ id }) => backend.details(id)),
      ...vms.map(({ id }) => expect(backend.restoreSnapshot(id, id, () => {})).rejects.toThrow('snapshot')),
      ...vms.map(({ id }) =>
        expect(backend.power(id, 'pause', () => {})).rejects.toThrow('not currently running'),
      ),
    ]);
    expect(count('ISession_unlockMachine')).toBe(count('IMachine_lockMachine'));
    await expect.poll(() => service.logons.size).toBeLessThanOrEqual(MAX_IDLE_LOGONS);
    // Each keeps only its IVirtualBox.
    expect(new Set([...service.logons.values()].map(({ objects }) => objects.size))).toEqual(new Set([1]));
    await backend.close();
    expect(service.logons.size).toBe(0);
  });

  it('are used again, and renewed when they have expired', async () => {
    const { host, service, backend, count } = await start();
    const vm = await host.register({ state: 'running' });
    await backend.list();
    await backend.describe(vm.id);
    expect(count('IWebsessionManager_logon')).toBe(1);
    service.expireLogons();
    await backend.power(vm.id, 'reset', () => {});
    expect([count('IWebsessionManager_logon'), vm.resets]).toEqual([2, 1]);
  });

  it('never repeat an action that lost its logon half-way', async () => {
    const { host, service, backend, count } = await start();
    const vm = await host.register({});
    await backend.list();
    const release = holdProgress(host);
    const taken = backend.takeSnapshot(vm.id, { name: 'once' }, () => service.expireLogons());
    await expect(taken).rejects.toThrow('ended the logon');
    release();
    expect(count('IMachine_takeSnapshot')).toBe(1);
  });

  it('try a wrong password once, so that the account is not locked', async () => {
    const { backend, count } = await start({ password: 'wrong' });
    const refused = () =>
      expect(backend.list()).rejects.toMatchObject({ nextStep: expect.stringContaining('password') });
    await Promise.all([refused(), refused()]);
    await refused();
    expect(count('IWebsessionManager_logon')).toBe(1);
  });
});

describe('a host that is no working vboxwebsrv', () => {
  it('is given up on when it is silent', async () => {
    const backend = await backendFor(createServer(), { timeoutMs: 100 });
    await expect(backend.list()).rejects.toMatchObject({ kind: 'timeout' });
  });

  it('is named when it is another server, whose page is not passed on', async () => {
    const backend = await backendFor(
      createServer((_, response) => response.writeHead(302, { location: '/x' }).end('<b>private')),
    );
    await expect(backend.list()).rejects.toThrow(
      /^127.0.0.1:\d+ answered with HTTP status 302, but not as vboxwebsrv does.$/,
    );
  });

  it('is refused when its certificate is not trusted', async () => {
    const backend = await backendFor(createTlsServer(await createCertificate('host')), { scheme: 'https' });
    await expect(backend.list()).rejects.toMatchObject({ nextStep: expect.stringContaining('`ca`') });
  });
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

describe.skipIf(sharedIsMissing)('the WSDL', () => {
  it('has no machine state that is unknown here', () => {
    const type = /<xsd:simpleType name="MachineState">.*?<\/xsd:simpleType>/s.exec(readWsdl())[0];
    const names = [...type.matchAll(/value="(\w+)"/g)].map(([, name]) => name);
    const unknown = names.filter((name) => toVmState(name) === 'unknown');
    expect(unknown).toEqual(['Null', 'FirstOnline', 'LastOnline', 'FirstTransient', 'LastTransient']);
  });

  it('rejects a wrong order, value or operation, so the validation can fail', async () => {
    const wrong = [
      { 'vbox:IMachine_lockMachine': { _this: 'a', lockType: 'Shared', session: 'b' } },
      { 'vbox:IMachine_lockMachine': { _this: 'a', session: 'b', lockType: 'Soft' } },
      { 'vbox:IMachine_explode': { _this: 'a' } },
    ];
    const errors = (await schemaErrors(wrong.map(writeEnvelope))).join();
    for (const word of ["'lockType': This element is not expected", 'Soft', 'IMachine_explode'])
      expect(errors).toContain(word);
  });
});
