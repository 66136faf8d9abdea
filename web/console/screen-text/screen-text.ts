import { permissionMissing } from '../../../protocol/failures/access.ts';
import { socketLost } from '../../../protocol/failures/element.ts';
import { READ_PROBLEMS } from '../../../protocol/failures/screen-text.ts';
import type { Payload } from '../../../protocol/relay/message.ts';
import { intersect, isEmpty, type Rect } from '../../../protocol/screen/geometry.ts';
import { readTextMessage, screenTextMessage, UNREAD } from '../../../protocol/screen-text/messages.ts';
import { writeLocally } from '../clipboard/local-clipboard.ts';
import { type ConsoleHost, ConsolePart } from '../host.ts';
import { selectRegion } from './selection.ts';

type Answer = Payload<typeof screenTextMessage>;

/** `element.screenText`: the text of a text mode or a Linux console, read with no help from the guest. */
export class ScreenText extends ConsolePart {
  readonly #host: ConsoleHost;
  readonly #open = new Map<number, (answer?: Answer) => void>();
  #lastId = 0;
  #stopSelecting: (() => void) | undefined;

  constructor(host: ConsoleHost) {
    super();
    this.#host = host;
    host.onSession((session) => {
      session.on(screenTextMessage, (answer) => this.#open.get(answer.id)?.(answer));
      session.lifetime.add(() => {
        for (const settle of this.#open.values()) settle();
        this.selecting = false;
      });
    });
  }

  /** Whether the console is connected, and this person may copy from the guest. That needs no control here. */
  get available(): boolean {
    return this.#host.session?.opened?.permissions.includes('clipboard-from-guest') ?? false;
  }

  /** While true, a drag over the picture copies the text under it, and a `notice` says so. Escape ends it. */
  get selecting(): boolean {
    return this.#stopSelecting !== undefined;
  }

  set selecting(on: boolean) {
    if (on === this.selecting || (on && !this.available)) return;
    this.#stopSelecting?.();
    const done = (region?: Rect) => {
      this.selecting = false;
      if (region) void this.#copy(region);
    };
    this.#stopSelecting = on ? selectRegion(this.#host, done) : undefined;
    this.changed();
  }

  /** All of it, or a region in the guest's pixels. U+FFFD marks a cell that was not read. Rejects for other screens. */
  async read(region?: Rect): Promise<string> {
    const { session, canvas } = this.#host;
    if (!session) throw socketLost.error();
    if (!this.available) throw permissionMissing.error({ permission: 'clipboard-from-guest' });
    const within = region && intersect(region, { x: 0, y: 0, width: canvas.width, height: canvas.height });
    if (within && isEmpty(within)) return '';
    const id = ++this.#lastId;
    const answer = await new Promise<Answer | undefined>((resolve) => {
      this.#open.set(id, resolve);
      session.send(readTextMessage, { id, region: within });
    });
    this.#open.delete(id);
    if (!answer) throw socketLost.error();
    if (answer.problem) throw READ_PROBLEMS[answer.problem].error();
    return answer.text;
  }

  async #copy(region: Rect): Promise<void> {
    const contents = this.read(region).then((text) => {
      if (text === '') throw new Error('There is no text there, so nothing was copied.');
      return { text };
    });
    try {
      await writeLocally(['text'], contents, 'Show the text, and copy it by hand.');
      const unread = (await contents).text.includes(UNREAD) ? ` ${UNREAD} marks what could not be read.` : '';
      this.#host.notify({ level: 'info', message: `The text is on your clipboard.${unread}` });
    } catch (error) {
      this.#host.notify({ level: 'error', message: (error as Error).message });
    }
  }
}
