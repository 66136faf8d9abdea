/** Of the frame's side, for each press of an arrow. */
const KEY_STEP = 0.2;

const ARROWS: Readonly<Record<string, readonly [x: number, y: number]>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

/** Whether a zoomed picture has more to show downwards, or with a negative number upwards. */
export const canPan = (frame: HTMLElement, down: number): boolean =>
  down < 0 ? frame.scrollTop >= 1 : frame.scrollTop + frame.clientHeight <= frame.scrollHeight - 1;

/** Takes Ctrl+Alt and an arrow, while the picture is larger than its frame. Otherwise they are the guest's. */
export function panByKey(frame: HTMLElement, event: KeyboardEvent): boolean {
  const arrow = event.ctrlKey && event.altKey && ARROWS[event.key];
  if (!arrow || (frame.scrollWidth <= frame.clientWidth && frame.scrollHeight <= frame.clientHeight))
    return false;
  event.preventDefault();
  event.stopPropagation();
  frame.scrollBy(arrow[0] * frame.clientWidth * KEY_STEP, arrow[1] * frame.clientHeight * KEY_STEP);
  return true;
}
