import http from 'node:http';
import https from 'node:https';
import type { WebServiceSettings } from '../../config/settings.ts';
import { VirtualBoxError } from '../error.ts';
import { CONTENT_TYPE, type Fields, readEnvelope, writeEnvelope, type XmlElement } from './soap.ts';

export const CALL_TIMEOUT_MS = 20_000;
const CONNECT_TIMEOUT_MS = 5000;
export const MAX_REPLY_BYTES = 16 * 1024 * 1024;
/** Each open connection holds one of the service's threads, until it drops it after 60 idle seconds. */
const IDLE_CONNECTION_MS = 30_000;

const CHECK_SERVICE =
  'Check that vboxwebsrv runs there and listens on that address, and any firewall on the way.';
const CHECK_CERTIFICATE = "Give the service's certificate, or its authority's, as this host's `ca`.";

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
  #closed = false;

  constructor({ url, ca }: WebServiceSettings, timeoutMs = CALL_TIMEOUT_MS) {
    this.#url = new URL(url);
    this.#timeoutMs = timeoutMs;
    this.#transport = this.#url.protocol === 'https:' ? https : http;
    this.#agent = new this.#transport.Agent({ keepAlive: true, timeout: IDLE_CONNECTION_MS, ca });
  }

  /** Rejects with a `SoapFault` or a `VirtualBoxError`. */
  async call(operation: string, fields: Fields): Promise<XmlElement> {
    const onlyReads = /_(get|find|waitFor)/.test(operation);
    const { status, xml } = await this.#post(writeEnvelope({ [`vbox:${operation}`]: fields }), onlyReads);
    const body = readEnvelope(xml);
    const fault = body?.child('Fault');
    if (fault) throw new SoapFault(fault);
    const reply = body?.child(`${operation}Response`);
    if (reply) return reply;
    throw new VirtualBoxError(
      'unreachable',
      `${this.#url.host} answered with HTTP status ${status}, but not as vboxwebsrv does.`,
      "Check the host's address: vboxwebsrv listens on port 18083 by default.",
    );
  }

  close(): void {
    this.#closed = true;
    this.#agent.destroy();
  }

  #post(xml: string, repeatable: boolean): Promise<{ status: number | undefined; xml: string }> {
    return new Promise((resolve, reject) => {
      if (this.#closed) throw new VirtualBoxError('unreachable', 'The gateway is stopping.');
      const headers = { 'content-type': CONTENT_TYPE, soapaction: '""' };
      const request = this.#transport.request(this.#url, { method: 'POST', agent: this.#agent, headers });
      let gaveUp = false;
      const abort = (error: VirtualBoxError) => {
        gaveUp = true;
        reject(error);
        request.destroy();
      };
      const giveUpAfter = (ms: number) => {
        const message = `${this.#url.host} did not answer in ${ms / 1000} s.`;
        const timer = setTimeout(() => abort(new VirtualBoxError('timeout', message)), ms);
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
          else abort(new VirtualBoxError('failed', `${this.#url.host} sent too long an answer.`));
        });
        response.on('end', () =>
          resolve({ status: response.statusCode, xml: Buffer.concat(chunks).toString() }),
        );
      });
      request.end(xml);
    });
  }

  #unreachable({ code = 'no answer' }: NodeJS.ErrnoException): VirtualBoxError {
    const nextStep = /CERT|SIGNATURE/.test(code) ? CHECK_CERTIFICATE : CHECK_SERVICE;
    return new VirtualBoxError('unreachable', `${this.#url.host} cannot be reached (${code}).`, nextStep);
  }
}
