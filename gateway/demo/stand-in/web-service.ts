import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { text as readText } from 'node:stream/consumers';
import { Emitter } from '../../../protocol/events/emitter.ts';
import { Lifetime } from '../../../protocol/events/lifetime.ts';
import { newSecret, sameSecret } from '../../base/secrets.ts';
import type { WebServiceSettings } from '../../config/settings.ts';
import {
  CONTENT_TYPE,
  type Fields,
  readEnvelope,
  writeEnvelope,
  type XmlElement,
} from '../../virtualbox/webservice/soap.ts';
import { ComError } from './com-error.ts';
import { ComObject, errorInfo, Results } from './com-object.ts';
import type { StandInHost } from './host.ts';
import { Session } from './session-object.ts';
import { virtualBoxObject } from './virtualbox-object.ts';

const MAX_REQUEST_BYTES = 256 * 1024;
const REQUESTS_PER_CONNECTION = 100;
const IDLE_CONNECTION_MS = 60_000;

class Fault extends Error {
  readonly detail: Fields | undefined;

  constructor(message: string, detail?: Fields) {
    super(message);
    this.detail = detail;
  }
}

/** One logon's references: each object has one, however often it is handed out. */
class References {
  readonly id = randomBytes(8).toString('hex');
  readonly lifetime = new Lifetime();
  readonly objects = new Map<string, ComObject>();
  readonly #ids = new WeakMap<ComObject, string>();
  #count = 0;

  /** Puts a reference in the place of each object. */
  marshal(value: unknown): unknown {
    if (Array.isArray(value)) return value.map((each) => this.marshal(each));
    if (typeof value !== 'object' || value === null) return value;
    if (!(value instanceof ComObject)) {
      return Object.fromEntries(Object.entries(value).map(([name, each]) => [name, this.marshal(each)]));
    }
    if (!this.objects.has(this.#ids.get(value) ?? '')) {
      const id = `${this.id}-${(++this.#count).toString(16).padStart(16, '0')}`;
      this.#ids.set(value, id);
      this.objects.set(id, value);
    }
    return this.#ids.get(value);
  }
}

/** A stand-in host as vboxwebsrv, on loopback, behind a password of its own. */
export class StandInWebService {
  readonly logons = new Map<string, References>();
  readonly requests = new Emitter<{ readonly operation: string; readonly xml: string }>();
  readonly #host: StandInHost;
  readonly #password = newSecret();
  readonly #server = createServer((request, response) => void this.#serve(request, response));
  #port = 0;

  constructor(host: StandInHost) {
    this.#host = host;
    this.#server.maxRequestsPerSocket = REQUESTS_PER_CONNECTION;
    this.#server.keepAliveTimeout = IDLE_CONNECTION_MS;
  }

  /** After `close`, it comes back on the same port. */
  async listen(port = this.#port): Promise<WebServiceSettings> {
    await once(this.#server.listen(port, '127.0.0.1'), 'listening');
    this.#port = (this.#server.address() as AddressInfo).port;
    return { url: `http://127.0.0.1:${this.#port}/`, username: 'stand-in', password: this.#password };
  }

  expireLogons(): void {
    for (const logon of this.logons.values()) logon.lifetime.end();
  }

  close(): void {
    this.#server.close().closeAllConnections();
    this.expireLogons();
  }

  async #serve(request: IncomingMessage, response: ServerResponse): Promise<void> {
    let body: Fields;
    try {
      if (!(Number(request.headers['content-length']) <= MAX_REQUEST_BYTES)) throw new Fault('Too long');
      const xml = await readText(request);
      const envelope = readEnvelope(xml);
      const operation = envelope?.names[0];
      if (!operation) throw new Fault('Not a SOAP request');
      this.requests.emit({ operation, xml });
      body = { [`vbox:${operation}Response`]: await this.#invoke(operation, envelope.child(operation)!) };
    } catch (error) {
      const { message, detail } = error as Fault;
      response.statusCode = 500;
      body = { 'soap:Fault': { faultcode: 'soap:Client', faultstring: message, detail } };
    }
    response.setHeader('content-type', CONTENT_TYPE).end(writeEnvelope(body));
  }

  async #invoke(operation: string, fields: XmlElement): Promise<Fields> {
    if (operation === 'IWebsessionManager_logon') return this.#logOn(fields.text('password'));
    const id = fields.text('_this') || fields.text('refIVirtualBox');
    const target = this.#lookUp(id);
    const logon = this.logons.get(id.split('-')[0]!)!;
    const [type = '', name = ''] = operation.split('_');
    const ofService: Record<string, () => unknown> = {
      IWebsessionManager_logoff: () => logon.lifetime.end(),
      IWebsessionManager_getSessionObject: () => new Session().object,
      IManagedObjectRef_release: () => void logon.objects.delete(id),
    };
    const method =
      ofService[operation] ?? (target.interfaces.includes(type) ? target.methods[name] : undefined);
    if (!method) throw new Fault(`Method '${operation}' not implemented`);
    try {
      const result = await method({
        fields,
        text: (name) => fields.text(name),
        number: (name) => Number(fields.text(name)),
        object: (name) => (fields.text(name) ? this.#lookUp(fields.text(name)) : undefined),
      });
      return logon.marshal(result instanceof Results ? result.fields : { returnval: result }) as Fields;
    } catch (error) {
      if (!(error instanceof ComError)) throw error;
      const hex = `0x${error.code.toString(16)}`;
      const detail = { 'vbox:RuntimeFault': { resultCode: error.code | 0, returnval: errorInfo(error) } };
      throw new Fault(
        `VirtualBox error: apirc=${hex} ${error.message} (${hex})`,
        logon.marshal(detail) as Fields,
      );
    }
  }

  #logOn(password: string): Fields {
    if (!sameSecret(password, this.#password)) throw new Fault('SOAP Error');
    const logon = new References();
    this.logons.set(logon.id, logon);
    logon.lifetime.add(() => this.logons.delete(logon.id));
    return logon.marshal({ returnval: virtualBoxObject(this.#host, logon.lifetime) }) as Fields;
  }

  #lookUp(id: string): ComObject {
    const object = this.logons.get(id.split('-')[0]!)?.objects.get(id);
    if (object) return object;
    throw new Fault(`Invalid managed object reference "${id}"`, {
      'vbox:InvalidObjectFault': { badObjectID: id },
    });
  }
}
