import { EventEmitter, once } from 'node:events';
import { type AddressInfo, createServer, type Server } from 'node:net';
import { createSecureContext } from 'node:tls';
import { ProtocolError } from '../../../protocol/bytes/protocol-error.ts';
import type { Framebuffer } from '../../../protocol/screen/framebuffer.ts';
import type { Point } from '../../../protocol/screen/geometry.ts';
import { createCertificate } from './certificate.ts';
import type { ClipboardContent } from './channels/clipboard.ts';
import { type PcmFormat, SoundMixer } from './channels/sound.ts';
import { Client, CloseReason } from './client.ts';
import { type Logon, shakeHands } from './connection/handshake.ts';
import type { SecuritySettings } from './connection/negotiation.ts';
import { Disconnected, Transport } from './connection/transport.ts';
import { prepareAnimation } from './display/animation.ts';
import { InputDevices } from './input.ts';
import { Monitor } from './monitor.ts';
import { Pacer } from './pacer.ts';
import type {
  Animation,
  ClipboardFormat,
  GuestPointer,
  PreparedAnimation,
  StartVrdpServer,
  VrdpServer,
  VrdpServerEvents,
  VrdpServerOptions,
} from './vrdp-server.ts';

const DEFAULT_MONITORS = [{ width: 1024, height: 768 }];

let defaultCertificate: ReturnType<typeof createCertificate> | undefined;

/** Starts a server on loopback that behaves as VirtualBox's does, quirks included. */
export const startSimulatedServer: StartVrdpServer = async (options = {}) => {
  const method = options.security ?? 'tls';
  let certificate = method === 'rdp' ? 'none' : options.certificate;
  if (!certificate) {
    defaultCertificate ??= createCertificate('Simulated VM');
    certificate = await defaultCertificate;
  }
  const tls = typeof certificate === 'object' ? createSecureContext(certificate) : undefined;
  const listener = createServer().listen(options.port ?? 0, '127.0.0.1');
  await once(listener, 'listening');
  return new SimulatedServer(listener, { method, tls }, options);
};

class SimulatedServer extends EventEmitter<VrdpServerEvents> implements VrdpServer {
  readonly port: number;
  readonly #listener: Server;
  readonly #options: VrdpServerOptions;
  readonly #monitors: Monitor[];
  readonly #transports = new Set<Transport>();
  /** Oldest first. */
  readonly #clients = new Set<Client>();
  readonly #pacer = new Pacer({ poll: () => this.#poll(), flush: () => this.#flush() });
  readonly #input = new InputDevices(this, () => this.#pacer.noteInput());
  readonly #mixer = new SoundMixer(() => this.#channels('sound'));
  #pointer: GuestPointer | undefined;
  #clipboard: ClipboardContent = {};
  #recording: PcmFormat | undefined;

  constructor(listener: Server, security: SecuritySettings, options: VrdpServerOptions) {
    super();
    this.port = (listener.address() as AddressInfo).port;
    this.#options = options;
    this.#monitors = (options.monitors ?? DEFAULT_MONITORS).map(
      (size, index) =>
        new Monitor(size, options.videoRedirection ?? false, (wanted) =>
          this.emit('modeHint', { ...wanted, monitor: index + 1 }),
        ),
    );
    this.#listener = listener.on('connection', (socket) => void this.#serve(new Transport(socket), security));
  }

  async screenshot(monitor = 1): Promise<Framebuffer> {
    return this.#monitor(monitor).screen.crop();
  }

  paint(picture: Framebuffer, at: Point = { x: 0, y: 0 }, monitor = 1): void {
    this.#monitor(monitor).draw(picture, picture.bounds, at);
  }

  setMode(picture: Framebuffer, monitor = 1): void {
    this.#monitor(monitor).setMode(picture);
  }

  setPointer(shape: GuestPointer): void {
    this.#pointer = { ...shape };
  }

  prepare(animation: Animation): Promise<PreparedAnimation> {
    return prepareAnimation(animation, {
      stopped: () => !this.#listener.listening,
      copy: (...copy) => this.#monitor(1).draw(...copy),
    });
  }

  playSound(samples: Int16Array): void {
    if (this.#channels('sound').length > 0) this.#mixer.play(samples);
  }

  startRecording(format: PcmFormat): void {
    this.#record(format);
  }

  stopRecording(): void {
    this.#record(undefined);
  }

  copy(content: ClipboardContent): void {
    this.#clipboard = content;
    for (const clipboard of this.#channels('clipboard')) clipboard.announce();
  }

  async paste(format: ClipboardFormat): Promise<Uint8Array> {
    return this.#channels('clipboard').at(-1)?.paste(format) ?? new Uint8Array();
  }

  sendUsb(request: Uint8Array): void {
    this.#channels('usb').at(-1)?.send(request);
  }

  close(): Promise<void> {
    for (const client of this.#clients) this.#dismiss(client);
    return this.#stop((transport) => transport.end());
  }

  kill(): Promise<void> {
    return this.#stop((transport) => transport.destroy());
  }

  async #stop(hangUp: (transport: Transport) => void): Promise<void> {
    this.#mixer.stop();
    for (const monitor of this.#monitors) monitor.endVideo();
    this.#listener.close();
    this.#transports.forEach(hangUp);
    await Promise.all([...this.#transports].map((transport) => transport.closed));
  }

  async #serve(transport: Transport, security: SecuritySettings): Promise<void> {
    this.#transports.add(transport);
    void transport.closed.then(() => this.#transports.delete(transport));
    let client: Client | undefined;
    try {
      const logon = await shakeHands(transport, security);
      if (!this.#admits(logon)) return;
      client = this.#attach(logon);
      await client.serve();
    } catch (error) {
      if (!(error instanceof Disconnected || error instanceof ProtocolError)) throw error;
    } finally {
      transport.end();
      if (client) this.#detach(client);
    }
  }

  /** A missing monitor, wrong credentials and a busy server all end in the same silent close. */
  #admits({ username, password, domain, monitor }: Logon): boolean {
    if (!this.#monitors[monitor - 1]) return false;
    const { credentials, connections = 'single' } = this.#options;
    const known = !credentials || (username === credentials.username && password === credentials.password);
    const accepted = known && (connections !== 'single' || this.#clients.size === 0);
    this.emit('logon', { username, password, domain, accepted });
    if (accepted && connections === 'reuse') for (const client of this.#clients) this.#dismiss(client);
    return accepted;
  }

  #attach(logon: Logon): Client {
    const client: Client = new Client(logon, this.#monitor(logon.monitor), {
      events: this,
      input: this.#input,
      multitouch: this.#options.multitouch ?? false,
      pointer: () => this.#pointer,
      monitorLeft: () =>
        this.#monitors.slice(0, logon.monitor - 1).reduce((sum, { screen }) => sum + screen.width, 0),
      clipboard: () => this.#clipboard,
      recording: () =>
        this.#channels('dynamic')[0] === client.channels.dynamic ? this.#recording : undefined,
    });
    this.#clients.add(client);
    client.monitor.clients.add(client);
    this.#pacer.start();
    this.emit('connect');
    return client;
  }

  #dismiss(client: Client): void {
    client.close(CloseReason.byServer);
    this.#detach(client);
  }

  #detach(client: Client): void {
    if (!this.#clients.delete(client)) return;
    client.monitor.clients.delete(client);
    client.channels.clipboard?.close();
    if (this.#clients.size === 0) this.#pacer.stop();
    this.emit('disconnect');
  }

  #poll(): void {
    for (const monitor of this.#monitors) monitor.poll();
  }

  /** One thread writes to all clients, so one that does not read holds up the rest. */
  #flush(): void {
    const clients = [...this.#clients];
    if (clients.some(({ logon }) => logon.link.transport.blocked)) return;
    for (const client of clients) client.flush();
  }

  #record(format: PcmFormat | undefined): void {
    this.#recording = format;
    for (const { channels } of this.#clients) channels.recordingChanged();
  }

  #monitor(number: number): Monitor {
    const monitor = this.#monitors[number - 1];
    if (!monitor)
      throw new RangeError(`There is no monitor ${number}; they are 1 to ${this.#monitors.length}.`);
    return monitor;
  }

  #channels<Name extends 'clipboard' | 'sound' | 'usb' | 'dynamic'>(name: Name) {
    return [...this.#clients].map(({ channels }) => channels[name]).filter((channel) => !!channel);
  }
}
