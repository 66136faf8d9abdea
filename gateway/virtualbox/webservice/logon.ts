import {
  logonEnded,
  logonRefused,
  notRunning,
  notUnderstood,
} from '../../../protocol/failures/virtualbox.ts';
import type { WebServiceSettings } from '../../config/settings.ts';
import { reported } from '../error.ts';
import type { XmlElement } from '../xml.ts';
import { type Endpoint, SoapFault } from './endpoint.ts';
import type { Fields, Value } from './soap.ts';

/** A web session. It notes every reference that it is given, so that all can be released together. */
export class Logon {
  readonly virtualBox: Ref;
  /** How many calls have succeeded. */
  answered = 0;
  /** The service no longer knows one of its references: it has expired, or the service has restarted. */
  expired = false;
  readonly #endpoint: Endpoint;
  readonly #held = new Set<string>();

  private constructor(endpoint: Endpoint, id: string) {
    this.#endpoint = endpoint;
    this.virtualBox = new Ref(this, 'IVirtualBox', id);
  }

  static async open(endpoint: Endpoint, { username, password }: WebServiceSettings): Promise<Logon> {
    try {
      return new Logon(
        endpoint,
        (await endpoint.call('IWebsessionManager_logon', { username, password })).text(),
      );
    } catch (error) {
      if (!(error instanceof SoapFault)) throw error;
      throw logonRefused.error();
    }
  }

  async call(operation: string, fields: Fields): Promise<XmlElement> {
    try {
      const reply = await this.#endpoint.call(operation, fields);
      this.answered++;
      return reply;
    } catch (error) {
      throw error instanceof SoapFault ? this.#explain(error, operation) : error;
    }
  }

  /** An empty id is the null reference. */
  hold(type: string, id: string): Ref | undefined {
    if (id === '') return undefined;
    this.#held.add(id);
    return new Ref(this, type, id);
  }

  /** An `ISession`, with which one VM at a time can be locked. */
  async newSession(): Promise<Ref> {
    const reply = await this.call('IWebsessionManager_getSessionObject', {
      refIVirtualBox: this.virtualBox.id,
    });
    return this.hold('ISession', reply.text()) ?? missing('ISession');
  }

  /** Releases every reference but these. */
  async releaseAllBut(...kept: readonly Ref[]): Promise<void> {
    for (const id of this.#held) {
      if (kept.some((ref) => ref.id === id)) continue;
      this.#held.delete(id);
      await this.call('IManagedObjectRef_release', { _this: id });
    }
  }

  /** Also ends its locks and references. Never rejects: a logon that cannot be ended expires. */
  async close(): Promise<void> {
    if (this.expired) return;
    this.expired = true;
    await this.call('IWebsessionManager_logoff', { refIVirtualBox: this.virtualBox.id }).catch(() => {});
  }

  #explain({ detail, message }: SoapFault, operation: string): Error {
    if (detail?.child('InvalidObjectFault')) {
      this.expired = true;
      return logonEnded.error();
    }
    const fault = detail?.child('RuntimeFault');
    this.hold('IVirtualBoxErrorInfo', fault?.text() ?? '');
    const words = message
      .replace(/^VirtualBox error: \w+=\S+ ?/, '')
      .replaceAll(/ \(0x[\da-f]{8,16}\)/gi, '');
    return reported(Number(fault?.text('resultCode')), words || message, operation);
  }
}

/** An object on the host, as one of its interfaces. */
export class Ref {
  readonly logon: Logon;
  readonly id: string;
  readonly #type: string;

  constructor(logon: Logon, type: string, id: string) {
    this.logon = logon;
    this.id = id;
    this.#type = type;
  }

  as(type: string): Ref {
    return new Ref(this.logon, type, this.id);
  }

  call(method: string, fields?: Fields): Promise<XmlElement> {
    return this.logon.call(`${this.#type}_${method}`, { _this: this.id, ...fields });
  }

  async get(attribute: string): Promise<string> {
    return (await this.call(getter(attribute))).text();
  }

  async is(attribute: string): Promise<boolean> {
    return (await this.get(attribute)) === 'true';
  }

  /** Sets attributes in order, passing over the undefined. */
  async set(attributes: Record<string, Value | undefined>): Promise<void> {
    for (const [name, value] of Object.entries(attributes)) {
      if (value !== undefined) await this.call(`set${capitalised(name)}`, { [name]: value });
    }
  }

  /** Calls a method that returns any number of objects. */
  async openAll(type: string, method: string, fields?: Fields): Promise<Ref[]> {
    return (await this.call(method, fields)).texts().flatMap((id) => this.logon.hold(type, id) ?? []);
  }

  async open(type: string, method: string, fields?: Fields): Promise<Ref> {
    return (await this.openAll(type, method, fields))[0] ?? missing(type);
  }
}

const capitalised = (name: string) => name[0]!.toUpperCase() + name.slice(1);
const getter = (attribute: string) => `get${capitalised(attribute)}`;

function missing(type: string): never {
  if (type === 'IConsole') throw notRunning.error();
  throw notUnderstood.error({ request: type });
}
