import http from 'node:http';
import https from 'node:https';
import { shuttingDown } from '../../../protocol/failures/request.ts';
import {
  hostSilent,
  notUnderstood,
  notWebService,
  webServiceAway,
  webServiceUntrusted,
} from '../../../protocol/failures/virtualbox.ts';
import type { WebServiceSettings } from '../../config/settings.ts';
import type { XmlElement } from '../xml.ts';
import { CONTENT_TYPE, type Fields, readEnvelope, writeEnvelope } from './soap.ts';

const CALL_TIMEOUT_MS = 20_000;
const CONNECT_TIMEOUT_MS = 5000;
const MAX_REPLY_BYTES = 16 * 1024 * 1024;
/** Each open connection holds one of the service's threads, until it drops it after 60 idle seconds. */
const IDLE_CONNECTION_MS = 30_000;
/** By then a new connection has its thread, even if its first call is a long one. */
const OPENING_MS = 1000;

/** What the service answered in place of a result. */
export class SoapFault extends Error {
  override name = 'SoapFault';
  readonly detail: XmlElement | undefined;

  constructor(fault: XmlElement) {
    super(fault.text('faultstring'));
    this.detail = fault.child('detail');
  }
}

/** Sends requests to one vboxwebsrv. It follows no redirect, so the password goes nowhere else. */
export class Endpoint {
  readonly #url: URL;
  readonly #transport: typeof http | typeof https;
  readonly #agent: http.Agent;
  readonly #timeoutMs: number;
  #opening: Promise<void> | undefined;
  #closed = false;

  constructor({ url, ca }: WebServiceSettings, timeoutMs = CALL_TIMEOUT_MS) {
    this.#url = new URL(url);
    this.#timeoutMs = timeoutMs;
    this.#transport = this.#url.protocol === 'https:' ? https : http;
    this.#agent = new this.#transport.Agent({ keepAlive: true, timeout: IDLE_CONNECTION_MS, ca });
  }

  /** Rejects with a `SoapFault` or a `FailureError`. */
  async call(operation: string, fields: Fields): Promise<XmlElement> {
    const onlyReads = /_(get|find|waitFor)/.test(operation);
    const { status, xml } = await this.#post(writeEnvelope({ [`vbox:${operation}`]: fields }), onlyReads);
    const body = readEnvelope(xml);
    const fault = body?.child('Fault');
    if (fault) throw new SoapFault(fault);
    const reply = body?.child(`${operation}Response`);
    if (reply) return reply;
    throw notWebService.error({ address: this.#url.host, status: status ?? 0 });
  }

  close(): void {
    this.#closed = true;
    this.#agent.destroy();
  }

  async #post(xml: string, repeatable: boolean): Promise<{ status: number | undefined; xml: string }> {
    while (this.#opening && Object.keys(this.#agent.freeSockets).length === 0) await this.#opening;
    return new Promise((resolve, reject) => {
      if (this.#closed) throw shuttingDown.error();
      const headers = { 'content-type': CONTENT_TYPE, soapaction: '""' };
      const request = this.#transport.request(this.#url, { method: 'POST', agent: this.#agent, headers });
      if (!request.reusedSocket) this.#openAlone(request);
      let gaveUp = false;
      const abort = (error: Error) => {
        gaveUp = true;
        reject(error);
        request.destroy();
      };
      const giveUpAfter = (ms: number) => {
        const timer = setTimeout(
          () => abort(hostSilent.error({ source: this.#url.host, seconds: ms / 1000 })),
          ms,
        );
        request.on('close', () => clearTimeout(timer));
        return timer;
      };

      giveUpAfter(this.#timeoutMs);
      request.on('socket', (socket) => {
        if (!socket.connecting) return;
        const timer = giveUpAfter(CONNECT_TIMEOUT_MS);
        socket.once('connect', () => clearTimeout(timer));
      });
      request.on('error', (error: NodeJS.ErrnoException) => {
        // The service may close an idle connection just as it is used again.
        const raced = request.reusedSocket && error.code === 'ECONNRESET' && !gaveUp;
        if (raced && repeatable) resolve(this.#post(xml, repeatable));
        else reject(this.#unreachable(error));
      });
      request.on('response', (response) => {
        const chunks: Buffer[] = [];
        let size = 0;
        response.on('error', (error) => reject(this.#unreachable(error)));
        response.on('data', (chunk: Buffer) => {
          size += chunk.length;
          if (size <= MAX_REPLY_BYTES) chunks.push(chunk);
          else abort(notUnderstood.error({ request: this.#url.host }));
        });
        response.on('end', () =>
          resolve({ status: response.statusCode, xml: Buffer.concat(chunks).toString() }),
        );
      });
      request.end(xml);
    });
  }

  /** Two connections that come together may get one thread, and the second then waits for the first to close. */
  #openAlone(request: http.ClientRequest): void {
    this.#opening = new Promise<void>((resolve) => {
      const timer = setTimeout(resolve, OPENING_MS);
      request.on('close', () => {
        clearTimeout(timer);
        resolve();
      });
    }).then(() => {
      this.#opening = undefined;
    });
  }

  #unreachable({ code = 'no answer' }: NodeJS.ErrnoException): Error {
    const kind = /CERT|SIGNATURE/.test(code) ? webServiceUntrusted : webServiceAway;
    return kind.error({ address: this.#url.host, error: code });
  }
}
