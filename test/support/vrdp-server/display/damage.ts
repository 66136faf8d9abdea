import { contains, enclose, isEmpty, type Rect } from '../../../../protocol/screen/geometry.ts';
import type { Tile } from './tiles.ts';

const MAX_CHANGES = 256;

export interface Change {
  readonly rect: Rect;
  /** Its pixels at 24 bpp with compression, if they were encoded ahead. */
  readonly tiles?: readonly Tile[] | undefined;
}

/** Changes that wait to be sent, oldest first. Nothing checks whether their pixels really differ. */
export class Damage {
  #changes: Change[] = [];

  add(change: Change): void {
    if (isEmpty(change.rect)) return;
    this.#changes = this.#changes.filter(({ rect }) => !contains(change.rect, rect));
    this.#changes.push(change);
    if (this.#changes.length > MAX_CHANGES) {
      this.#changes = [{ rect: this.#changes.map(({ rect }) => rect).reduce(enclose) }];
    }
  }

  take(): Change[] {
    return this.#changes.splice(0);
  }
}
