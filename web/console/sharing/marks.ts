import type { Point } from '../../../protocol/screen/geometry.ts';
import type { ConsoleHost, Session } from '../host.ts';
import type { View } from '../view/view.ts';

const RIPPLE_MS = 2500;
const MAX_RIPPLES = 20;
/** Nearer than this to the right or the bottom, a name goes on the other side of its mark. In CSS pixels. */
const NAME_ROOM = { x: 200, y: 48 };

const STYLES = `
  canvas.points { cursor: crosshair }
  .mark { position: absolute; top: 0; left: 0; direction: ltr; pointer-events: none }
  .mark::before, .mark::after, .mark span { position: absolute; box-sizing: border-box }
  .mark span {
    top: 18px; left: 14px; max-width: 180px; padding: 1px 7px; overflow: hidden; border-radius: 10px;
    background: var(--colour); box-shadow: 0 0 0 1px #fff; color: #fff;
    font: 500 12px/18px system-ui, sans-serif; text-overflow: ellipsis; white-space: nowrap
  }
  .mark.at-right span { left: auto; right: 14px }
  .mark.at-bottom span { top: auto; bottom: 14px }
  .arrow { transition: translate 40ms linear }
  .arrow::before, .arrow::after { content: ""; clip-path: polygon(0 0, 100% 62%, 48% 68%, 14% 100%) }
  .arrow::before { top: -2px; left: -1px; width: 19px; height: 25px; background: #fff }
  .arrow::after { top: 1px; left: 1px; width: 13px; height: 18px; background: var(--colour) }
  .ripple::before, .ripple::after {
    content: ""; inset: -16px; border: 3px solid var(--colour); border-radius: 50%;
    box-shadow: 0 0 0 1.5px #fff, inset 0 0 0 1.5px #fff
  }
  .ripple::after { animation: ripple 0.8s ease-out infinite }
  @keyframes ripple { to { scale: 2.2; opacity: 0 } }
  @media (prefers-reduced-motion: reduce) { .ripple::after { animation: none } }
`;

const styled = new WeakSet<ConsoleHost>();

interface Label {
  readonly name: string;
  readonly colour: string;
}

/** Other people's pointers, laid over the picture. The canvas itself stays the guest's alone. */
export class Marks {
  readonly #host: ConsoleHost;
  readonly #session: Session;
  /** Each with the guest's pixel that it is on. */
  readonly #marks = new Map<HTMLElement, Point>();
  readonly #arrow = createMark('arrow');

  constructor(host: ConsoleHost, session: Session, view: View) {
    this.#host = host;
    this.#session = session;
    if (!styled.has(host)) host.addStyles(STYLES);
    styled.add(host);

    const placeAll = () => {
      for (const [mark, position] of this.#marks) this.#place(mark, position);
    };
    const observer = new ResizeObserver(placeAll);
    observer.observe(host.frame);
    view.addEventListener('change', placeAll, { signal: session.signal });
    host.frame.addEventListener('scroll', placeAll, { signal: session.signal });
    session.lifetime.add(() => {
      observer.disconnect();
      for (const mark of this.#marks.keys()) this.#remove(mark);
    });
  }

  movePointer(label: Label | undefined, position: Point | undefined): void {
    if (label && position) this.#show(this.#arrow, label, position);
    else this.#remove(this.#arrow);
  }

  ripple(label: Label | undefined, position: Point): void {
    if (!label || this.#marks.size > MAX_RIPPLES) return;
    const mark = createMark('ripple');
    this.#show(mark, label, position);
    setTimeout(() => this.#remove(mark), RIPPLE_MS);
  }

  #show(mark: HTMLElement, { name, colour }: Label, position: Point): void {
    if (this.#session.lifetime.ended) return;
    mark.firstElementChild!.textContent = name;
    mark.style.setProperty('--colour', colour);
    this.#place(mark, position);
    if (!this.#marks.has(mark)) this.#host.root.append(mark);
    this.#marks.set(mark, position);
  }

  #place(mark: HTMLElement, position: Point): void {
    const { canvas, frame } = this.#host;
    const [picture, box] = [canvas.getBoundingClientRect(), frame.getBoundingClientRect()];
    const x = picture.left - box.left + ((position.x + 0.5) * picture.width) / canvas.width;
    const y = picture.top - box.top + ((position.y + 0.5) * picture.height) / canvas.height;
    // A captured mouse sends positions far beyond the screen, which say nothing of where the pointer is.
    mark.hidden = position.x >= canvas.width || position.y >= canvas.height;
    mark.style.translate = `${x}px ${y}px`;
    mark.classList.toggle('at-right', x > box.width - NAME_ROOM.x);
    mark.classList.toggle('at-bottom', y > box.height - NAME_ROOM.y);
  }

  #remove(mark: HTMLElement): void {
    this.#marks.delete(mark);
    mark.remove();
  }
}

function createMark(kind: 'arrow' | 'ripple'): HTMLElement {
  const mark = document.createElement('div');
  mark.className = `mark ${kind}`;
  mark.ariaHidden = 'true';
  mark.append(document.createElement('span'));
  return mark;
}
