import '../console/index.ts';

const STYLES = `
  :host { display: block; position: relative; background: #000; font: 14px/1.4 system-ui, sans-serif }
  vrdp-console { width: 100%; height: 100% }
  .message { position: absolute; inset: 0; display: grid; place-content: safe center; gap: 8px; padding: 8px;
    overflow: auto; text-align: center; color: #fff; background: #000c; color-scheme: dark }
  .message:empty { display: none }
  a { color: #9cf }
  form, label { display: grid; gap: 8px; justify-self: center; text-align: start }
  label { gap: 2px }
  input, button { font: inherit; padding: 6px 8px }
`;

/** A console with a message over it, for pages that have no interface of ours around them. */
export class Panel {
  readonly console = document.createElement('vrdp-console');
  readonly #message = make('div', { className: 'message', role: 'status' });

  constructor(host: HTMLElement) {
    const root = host.attachShadow({ mode: 'open', delegatesFocus: true });
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(STYLES);
    root.adoptedStyleSheets = [sheet];
    root.append(this.console, this.#message);
  }

  /** Without content, it uncovers the console. */
  say(...content: (Node | string)[]): void {
    this.#message.replaceChildren(...content);
  }
}

export function make<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]>,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const element = Object.assign(document.createElement(tag), properties);
  element.append(...children);
  return element;
}
