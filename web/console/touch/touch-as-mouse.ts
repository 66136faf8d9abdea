import type { Point } from '../../../protocol/screen/geometry.ts';
import { Button } from '../../../protocol/screen/guest-input.ts';
import type { ConsoleHost } from '../host.ts';
import type { GuestMouse } from '../pointer/guest-mouse.ts';
import { NotchCounter } from '../pointer/wheel.ts';
import { guestPoint } from '../view/geometry.ts';
import { canPan } from '../view/panning.ts';
import type { View } from '../view/view.ts';
import type { GestureActions } from './gestures.ts';

/** One finger is the guest's mouse. Two move and zoom the view, or else turn the guest's wheel. */
export function touchAsMouse({ canvas, frame }: ConsoleHost, mouse: GuestMouse, view: View): GestureActions {
  const notches = new NotchCounter();

  const onPicture = ({ x, y }: Point) => {
    const box = canvas.getBoundingClientRect();
    return x >= box.left && x < box.right && y >= box.top && y < box.bottom;
  };
  const click = (at: Point, button: number) => {
    if (!onPicture(at)) return;
    for (const buttons of [0, button, 0]) mouse.moveTo(guestPoint(canvas, at), buttons);
  };

  return {
    tap: (at) => click(at, Button.left),
    longPress: (at) => click(at, Button.right),
    drag(to) {
      if (mouse.buttons || onPicture(to)) mouse.moveTo(guestPoint(canvas, to), Button.left);
    },
    drop: () => mouse.release(),
    scroll(by, at) {
      const deltaY = canPan(frame, -by.y) ? 0 : -by.y;
      frame.scrollBy(-by.x, -by.y);
      const count = notches.glide(deltaY);
      if (count === 0) return;
      mouse.moveTo(guestPoint(canvas, at));
      mouse.wheel(count);
    },
    pinch(factor, by, at) {
      const scale = view.shownScale * factor;
      frame.scrollBy(-by.x, -by.y);
      view.zoom(scale <= view.fitScale ? 'fit' : scale, at);
    },
  };
}
