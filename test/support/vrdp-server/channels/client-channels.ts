import type { EventEmitter } from 'node:events';
import type { VrdpServerEvents } from '../vrdp-server.ts';
import { AudioInput } from './audio-input.ts';
import { ClipboardChannel, type ClipboardContent } from './clipboard.ts';
import { DynamicChannels } from './dynamic-channels.ts';
import { type PcmFormat, SoundChannel } from './sound.ts';
import type { StaticChannels } from './static-channels.ts';
import { TouchInput } from './touch.ts';
import { UsbChannel } from './usb.ts';

/** The guest, as one client's channels see it. */
export interface ChannelHost {
  readonly events: EventEmitter<VrdpServerEvents>;
  readonly multitouch: boolean;
  clipboard(): ClipboardContent;
  /** What the guest records from this client, if anything. */
  recording(): PcmFormat | undefined;
}

/** The channels that one client asked for. */
export class ClientChannels {
  readonly clipboard: ClipboardChannel | undefined;
  readonly sound: SoundChannel | undefined;
  readonly usb: UsbChannel | undefined;
  readonly dynamic: DynamicChannels | undefined;
  readonly #channels: StaticChannels;
  readonly #host: ChannelHost;
  readonly #touch: TouchInput;
  #audioInput: AudioInput | undefined;

  constructor(channels: StaticChannels, host: ChannelHost) {
    const { events } = host;
    this.#channels = channels;
    this.#host = host;
    this.#touch = new TouchInput((contacts) => host.multitouch && events.emit('touch', contacts));
    this.clipboard = channels.open(
      'cliprdr',
      (port) =>
        new ClipboardChannel(port, {
          content: host.clipboard,
          offered: (formats) => events.emit('clipboardOffer', formats),
        }),
    );
    this.sound = channels.open('rdpsnd', (port) => new SoundChannel(port));
    this.usb = channels.open('vrdpusb', (port) => new UsbChannel(port, (reply) => events.emit('usb', reply)));
    this.dynamic = channels.open('drdynvc', (port) => new DynamicChannels(port, () => this.#makeOffers()));
  }

  /** The dynamic channels, while an offer on them would arrive. */
  get offerable(): DynamicChannels | undefined {
    return this.#channels.active && this.dynamic?.ready ? this.dynamic : undefined;
  }

  /** Follows the host's `recording`, after that has changed. */
  recordingChanged(): void {
    this.#audioInput?.stop();
    this.#audioInput = undefined;
    this.#offerAudioInput();
  }

  /** Under new ids each time, whether or not the old ones were accepted or closed. */
  #makeOffers(): void {
    this.offerable?.offer('UTCINFO', {});
    this.offerable?.offer('RVIDEOIN', {});
    this.offerable?.offer('Microsoft::Windows::RDS::Input', this.#touch);
    this.#offerAudioInput();
  }

  #offerAudioInput(): void {
    const format = this.#host.recording();
    if (!format || this.#audioInput || !this.offerable) return;
    this.#audioInput = new AudioInput(format, (pcm) => this.#host.events.emit('recorded', pcm));
    this.offerable.offer('AUDIO_INPUT', this.#audioInput);
  }
}
