import {
  type ClipboardFormat,
  type ClipboardPresence,
  checkMessage,
  checkResultMessage,
  type FetchProblem,
  fetchMessage,
  fetchResultMessage,
  MAX_CLIPBOARD_BYTES,
  offerMessage,
  offerResultMessage,
} from '../../../protocol/clipboard/messages.ts';
import type { Payload } from '../../../protocol/relay/message.ts';
import type { Session } from '../host.ts';
import type { ClipboardContents } from './contents.ts';
import { Requests } from './requests.ts';

const CHECK_SHARING = "Check that the VM's shared clipboard is on, and that Guest Additions are running.";

const OBSTACLES: Partial<Record<ClipboardPresence, string>> = {
  absent:
    'The guest has no shared clipboard, which needs the Guest Additions and a desktop. Type the text instead.',
  off: "The VM's settings keep this computer's copies from the guest. Share its clipboard, or type the text instead.",
};

const PROBLEMS: Record<FetchProblem, string> = {
  'too-large': `The guest's copy is over the clipboard's limit of ${MAX_CLIPBOARD_BYTES / 2 ** 20} MiB. Copy a smaller part.`,
  refused: 'The guest did not hand over its clipboard. Copy again in the guest.',
  'no-answer': `The guest did not answer. ${CHECK_SHARING}`,
  busy: "The guest's clipboard is still being read. Try again in a moment.",
};

const loadContents = () => import('./contents.ts');

type Offer = Omit<Payload<typeof offerMessage>, 'id'>;

/** The guest's clipboard, through one session. */
export class GuestClipboard {
  formats: readonly ClipboardFormat[] = [];
  confirmed = false;
  readonly #checks: Requests<object, Payload<typeof checkResultMessage>>;
  #checking: Promise<ClipboardPresence> | undefined;
  readonly #offers: Requests<Offer, Payload<typeof offerResultMessage>>;
  readonly #fetches: Requests<{ format: ClipboardFormat }, Payload<typeof fetchResultMessage>>;
  /** Each format of a copy is fetched once, since a fetch can hold up the VM's input. */
  #fetched = new Map<ClipboardFormat, Promise<ClipboardContents>>();
  /** Keeps a small offer from overtaking a large one that is still being packed. */
  #lastOffer: Promise<unknown> = Promise.resolve();

  constructor(session: Session) {
    this.#checks = new Requests(session, checkMessage, checkResultMessage);
    this.#offers = new Requests(session, offerMessage, offerResultMessage);
    this.#fetches = new Requests(session, fetchMessage, fetchResultMessage);
  }

  replaced(formats: readonly ClipboardFormat[]): void {
    this.formats = formats;
    this.#fetched = new Map();
  }

  async check(): Promise<ClipboardPresence> {
    this.#checking ??= this.#checks
      .send({})
      .then(({ presence }) => presence)
      .finally(() => {
        this.#checking = undefined;
      });
    return this.#checking;
  }

  /** Unchecked, it is quicker, and may succeed for a guest that has no clipboard. */
  async write(contents: ClipboardContents, { checked }: { checked: boolean }): Promise<void> {
    const result = this.#lastOffer.then(async () => {
      const offer = await (await loadContents()).pack(contents);
      const obstacle = checked && OBSTACLES[await this.check()];
      if (obstacle) throw new Error(obstacle);
      return this.#offers.send(offer);
    });
    this.#lastOffer = result.catch(() => {});
    if (!(await result).taken) throw new Error(`The guest did not take the copy. ${CHECK_SHARING}`);
  }

  async read(wanted: readonly ClipboardFormat[]): Promise<ClipboardContents> {
    const formats = this.formats.filter((format) => wanted.includes(format));
    return Object.assign({}, ...(await Promise.all(formats.map((format) => this.#fetchOnce(format)))));
  }

  #fetchOnce(format: ClipboardFormat): Promise<ClipboardContents> {
    const fetched = this.#fetched;
    const contents = fetched.get(format) ?? this.#fetch(format);
    fetched.set(format, contents);
    contents.catch(() => fetched.delete(format));
    return contents;
  }

  async #fetch(format: ClipboardFormat): Promise<ClipboardContents> {
    const [{ problem, data }, { unpack }] = await Promise.all([
      this.#fetches.send({ format }),
      loadContents(),
    ]);
    if (problem) throw new Error(PROBLEMS[problem]);
    return unpack(format, data);
  }
}
