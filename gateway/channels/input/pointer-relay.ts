import { POINTER_SLOTS, pointerShapeMessage } from '../../../protocol/input/messages.ts';
import type { PointerShape } from '../../../protocol/screen/pointer-shape.ts';
import type { Screen, Viewer } from '../../core/consoles/console-feature.ts';

/** A viewer that is further behind than this skips shapes, and gets the latest when it has caught up. */
export const MAX_BACKLOG_BYTES = 64 * 1024;
const RETRY_MS = 50;

/** Keeps a viewer told of the guest's pointer. The frames of an animated one cross the network once. */
export function relayPointer(screen: Screen, viewer: Viewer): void {
  const slots: PointerShape[] = [];
  let filled = 0;
  let retry: NodeJS.Timeout | undefined;

  const update = () => {
    clearTimeout(retry);
    const shape = screen.pointer;
    if (!shape) return;
    if (viewer.backlog > MAX_BACKLOG_BYTES) {
      retry = setTimeout(update, RETRY_MS);
      return;
    }
    const known = slots.findIndex((other) => sameShape(other, shape));
    const slot = known >= 0 ? known : filled++ % POINTER_SLOTS;
    slots[slot] = shape;
    viewer.send(pointerShapeMessage, { slot, shape: known >= 0 ? undefined : shape });
  };

  viewer.lifetime.add(screen.onPointer(update));
  viewer.lifetime.add(() => clearTimeout(retry));
  update();
}

const sameShape = (a: PointerShape, b: PointerShape): boolean =>
  a.width === b.width &&
  a.hotspot.x === b.hotspot.x &&
  a.hotspot.y === b.hotspot.y &&
  Buffer.compare(a.rgba, b.rgba) === 0;
