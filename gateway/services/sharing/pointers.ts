import type { Lifetime } from '../../../protocol/events/lifetime.ts';
import type { Point } from '../../../protocol/screen/geometry.ts';
import { controllerPointerMessage, pointedMessage } from '../../../protocol/sharing/messages.ts';
import { MAX_BACKLOG_BYTES } from '../../channels/input/pointer-relay.ts';
import type { Viewer } from '../../core/consoles/console-feature.ts';
import type { Member } from './member.ts';

const INTERVAL_MS = 33;

/** Shows people where others point. A viewer gets the latest position, never a queue of them. */
export class Pointers {
  readonly #present: () => Member[];
  readonly #shown = new WeakMap<Viewer, Point | undefined>();
  #latest: { monitor: number; position: Point } | undefined;
  #resting: NodeJS.Timeout | undefined;

  constructor(present: () => Member[], lifetime: Lifetime) {
    this.#present = present;
    lifetime.add(() => clearTimeout(this.#resting));
  }

  controllerMoved(monitor: number, position: Point): void {
    this.#latest = { monitor, position };
    this.update();
  }

  controllerChanged(): void {
    this.#latest = undefined;
    this.update();
  }

  point(member: Member, monitor: number, position: Point): void {
    for (const [viewer, shows] of this.#viewers()) {
      if (shows === monitor && viewer.backlog <= MAX_BACKLOG_BYTES) {
        viewer.send(pointedMessage, { person: member.id, position });
      }
    }
  }

  update(): void {
    if (this.#resting) return;
    const positionFor = (viewer: Viewer, monitor: number) =>
      !viewer.inControl && monitor === this.#latest?.monitor ? this.#latest.position : undefined;
    const behind = this.#viewers().filter((each) => this.#shown.get(each[0]) !== positionFor(...each));
    if (behind.length === 0) return;
    for (const [viewer, monitor] of behind) {
      if (viewer.backlog > MAX_BACKLOG_BYTES) continue;
      const position = positionFor(viewer, monitor);
      this.#shown.set(viewer, position);
      viewer.send(controllerPointerMessage, { position });
    }
    this.#resting = setTimeout(() => {
      this.#resting = undefined;
      this.update();
    }, INTERVAL_MS);
  }

  #viewers(): [viewer: Viewer, monitor: number][] {
    return this.#present().flatMap((member) => [...member.viewers].filter(([viewer]) => !viewer.watchOnly));
  }
}
