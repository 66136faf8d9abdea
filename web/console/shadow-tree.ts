import type { ConsoleHost } from './host.ts';

const STYLES = `
  :host { display: block; position: relative; overflow: hidden; background: #000 }
  :host([hidden]) { display: none }
  .frame { width: 100%; height: 100% }
  canvas { display: block }
`;

type ShadowTree = Pick<ConsoleHost, 'root' | 'frame' | 'canvas' | 'addStyles'>;

export function createShadowTree(element: HTMLElement): ShadowTree {
  const root = element.attachShadow({ mode: 'open', delegatesFocus: true });
  const frame = root.appendChild(document.createElement('div'));
  const canvas = frame.appendChild(document.createElement('canvas'));
  frame.className = 'frame';
  canvas.toggleAttribute('data-screen');
  canvas.width = canvas.height = 0;

  const addStyles = (css: string) => {
    const sheet = new CSSStyleSheet();
    sheet.replaceSync(css);
    root.adoptedStyleSheets = [...root.adoptedStyleSheets, sheet];
  };
  addStyles(STYLES);
  return { root, frame, canvas, addStyles };
}
