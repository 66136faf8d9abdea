import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import type { Payload } from '../../../protocol/relay/message.ts';
import {
  noMicrophoneMessage,
  recordingMessage,
  voiceEndMessage,
  voiceMessage,
} from '../../../protocol/sound/messages.ts';
import { type ConsoleHost, ConsolePart, type Session } from '../host.ts';
import { isWithheld, whyWithheld } from '../permissions-policy.ts';

/** Behind more than this, speech would arrive too late to be of use. */
const MAX_BACKLOG_BYTES = 128 * 1024;

const REASONS: Record<string, string> = {
  NotAllowedError: "The browser denied the microphone. Allow it in the site's settings, and try again.",
  NotFoundError: 'This computer has no microphone. Plug one in, and try again.',
  NotReadableError: 'The microphone cannot be opened. Close other programs that use it, and try again.',
};

/**
 * - `idle`: the guest is not recording.
 * - `wanted`: it records, and hears nothing until `allowed` is set.
 * - `starting`: the browser is opening the microphone, or asking the person.
 * - `live`: the guest hears this microphone.
 * - `taken`: it hears another viewer's, or someone else is in control.
 */
export type MicrophoneState = 'idle' | 'wanted' | 'starting' | 'live' | 'taken';

type Guest = Payload<typeof recordingMessage>;
type Recording = NonNullable<Guest['recording']>;

const NOT_RECORDING: Guest = { recording: undefined, taken: false };

/** `element.microphone`. The device is open only while it is `allowed` and the guest records. */
export class Microphone extends ConsolePart {
  readonly #host: ConsoleHost;
  #allowed = false;
  #available = true;
  #guest = NOT_RECORDING;
  #capture: { readonly id: number; readonly lifetime: Lifetime; live: boolean } | undefined;

  constructor(host: ConsoleHost) {
    super();
    this.#host = host;
    host.onSession((session) => {
      session.on(noMicrophoneMessage, () => {
        this.#available = false;
        this.changed();
      });
      session.on(recordingMessage, (guest) => {
        if (guest.recording) this.#available = true;
        this.#guest = guest;
        this.#update();
      });
      session.onControlChange(() => {
        this.allowed = false;
      });
      session.lifetime.add(() => {
        this.#guest = NOT_RECORDING;
        this.#available = true;
        this.allowed = false;
      });
    });
  }

  /** False while connected to VirtualBox, whose server does not pass a microphone on to the guest. */
  get available(): boolean {
    return this.#available;
  }

  /** Browsers give a microphone only to pages on HTTPS or localhost. */
  get supported(): boolean {
    return navigator.mediaDevices !== undefined;
  }

  get state(): MicrophoneState {
    if (this.#capture) return this.#capture.live ? 'live' : 'starting';
    if (!this.#guest.recording) return 'idle';
    return this.#guest.taken || !this.#host.session?.inControl ? 'taken' : 'wanted';
  }

  /** The person's consent. It ends with the connection, with control, and when the microphone fails. */
  get allowed(): boolean {
    return this.#allowed;
  }

  set allowed(allowed: boolean) {
    if (allowed && !this.supported) throw new Error('A microphone needs a page on HTTPS or localhost.');
    this.#allowed = allowed;
    this.#update();
  }

  #update(): void {
    const { session } = this.#host;
    const recording = this.#allowed && !this.#guest.taken ? this.#guest.recording : undefined;
    if (this.#capture && this.#capture.id !== recording?.id) {
      this.#capture.lifetime.end();
      this.#capture = undefined;
      session?.send(voiceEndMessage, {});
    }
    if (recording && session && !this.#capture) void this.#start(session, recording);
    this.changed();
  }

  async #start(session: Session, { id, format }: Recording): Promise<void> {
    const current = { id, lifetime: session.lifetime.child(), live: false };
    this.#capture = current;
    const fail = (message: string) => {
      if (current.lifetime.ended) return;
      this.allowed = false;
      this.#host.notify({ level: 'error', message });
    };
    try {
      const { capture } = await import('./capture.ts');
      if (current.lifetime.ended) return;
      await capture(format, current.lifetime, {
        heard: (pcm) => {
          if (!current.live) {
            current.live = true;
            this.changed();
          }
          if (session.backlog < MAX_BACKLOG_BYTES) session.send(voiceMessage, { id, pcm });
        },
        lost: () => fail('The microphone has gone. Check that it is plugged in, and allow it again.'),
      });
    } catch (error) {
      const { name, message } = error as Error;
      const reason = isWithheld('microphone') ? whyWithheld('microphone') : REASONS[name];
      fail(reason ?? `The microphone cannot be used (${message}). Reload the page.`);
    }
  }
}
