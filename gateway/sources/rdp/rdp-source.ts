import type { Socket } from 'node:net';
import type { RdpOptions } from '../../../protocol/rdp/options.ts';
import { formatAddress } from '../../config/address.ts';
import { dial } from '../dial.ts';
import type { ScreenConnection, ScreenRequest, ScreenSink, ScreenSource } from '../screen-source.ts';
import { checkCertificate, checkWithoutTls, type ServerOptions } from '../trust.ts';
import { splitAccount } from './account.ts';
import { nodePlatform } from './platform.ts';
import { type OpenedSocket, RdpConnection, type SocketRequest } from './rdp-connection.ts';
import { RdpSocket, TlsUnavailable } from './rdp-socket.ts';

/** A VRDP server, or any other that speaks RDP: which it is shows in the handshake. */
export class RdpSource implements ScreenSource {
  readonly #server: ServerOptions;

  constructor(server: ServerOptions) {
    this.#server = server;
  }

  connect(request: ScreenRequest, sink: ScreenSink): Promise<ScreenConnection> {
    const open = (socketRequest: SocketRequest) => this.#open(request, socketRequest);
    return RdpConnection.open(formatAddress(this.#server.address), request, sink, open);
  }

  /** TLS first. A server that lacks it hangs up, so falling back takes a second socket. */
  async #open(request: ScreenRequest, { sink, ...desktop }: SocketRequest): Promise<OpenedSocket> {
    const { address } = this.#server;
    const { lifetime, log, consent, credentials, monitor } = request;
    const attempt = async (tcp: Socket, security: RdpOptions['security']) => {
      const socket = new RdpSocket(tcp, {
        server: formatAddress(address),
        options: {
          ...desktop,
          ...splitAccount(credentials, monitor),
          security,
          clientName: this.#server.clientName,
          depth: 32,
          platform: nodePlatform,
        },
        sink,
        lifetime,
        log,
        confirm: this.#server.confirm,
        checkCertificate: (sha256) => checkCertificate(this.#server, sha256, consent),
      });
      return { socket, session: await socket.opened };
    };

    const first = await dial(address, lifetime, this.#server.connect);
    const ip = first.remoteAddress ?? address.host;
    try {
      return await attempt(first, 'tls');
    } catch (error) {
      if (!(error instanceof TlsUnavailable)) throw error;
      await checkWithoutTls(this.#server, ip, 'Standard RDP Security', consent);
      return attempt(await dial({ ...address, host: ip }, lifetime, this.#server.connect), 'standard');
    }
  }
}
