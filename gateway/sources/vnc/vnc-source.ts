import { once } from 'node:events';
import { isFailure } from '../../../protocol/failures/failure.ts';
import {
  connectionLost,
  notListening,
  vncNotListening,
  vncOneMonitor,
} from '../../../protocol/failures/sources.ts';
import { pause } from '../../base/scheduling.ts';
import { formatAddress } from '../../config/address.ts';
import { dial } from '../dial.ts';
import type { ScreenConnection, ScreenRequest, ScreenSink, ScreenSource } from '../screen-source.ts';
import { HANDSHAKE_TIMEOUT_MS } from '../server-socket.ts';
import { checkWithoutTls, type ServerOptions } from '../trust.ts';
import { VncSocket } from './vnc-socket.ts';

/** VirtualBox's VNC module, or any other VNC server. It has a picture, a keyboard and a mouse, and no channels. */
export class VncSource implements ScreenSource {
  readonly #server: ServerOptions;

  constructor(server: ServerOptions) {
    this.#server = server;
  }

  async connect(request: ScreenRequest, sink: ScreenSink): Promise<ScreenConnection> {
    const { address } = this.#server;
    const { monitor, lifetime, log, credentials, consent } = request;
    if (monitor > 1) {
      throw vncOneMonitor.error();
    }

    const server = formatAddress(address);
    const tcp = await dial(address, lifetime, this.#server.connect).catch((error) => {
      throw isFailure(error, notListening) ? vncNotListening.error({ server }) : error;
    });
    try {
      if (this.#server.confirm) {
        // The server speaks first, which shows that it has taken the connection.
        await pause(HANDSHAKE_TIMEOUT_MS, lifetime, once(tcp, 'readable'));
        await this.#server.confirm();
        if (tcp.destroyed) throw connectionLost.error({ server });
      }
      await checkWithoutTls(
        this.#server,
        tcp.remoteAddress ?? address.host,
        'VNC without encryption',
        consent,
      );
    } catch (error) {
      tcp.destroy();
      throw error;
    }
    const socket = new VncSocket(tcp, { server, sink, lifetime, log }, credentials?.password);
    const { input } = await socket.opened;

    return {
      security: 'none',
      input,
      unicodeInput: input.takesCharacters,
      isVirtualBox: false,
      // A VNC server answers each request as soon as something changes.
      setFastUpdates() {},
      requestSize: (size) => socket.requestSize(size),
    };
  }
}
