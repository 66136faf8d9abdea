/**
 * xterm.js writes `<style>` elements and `style` attributes, which the content security policy forbids.
 * The same rules are allowed through the CSS object model, so its elements are made to use that.
 */
import type { Terminal } from '@xterm/xterm';
import type { Lifetime } from '../../../protocol/events/lifetime.ts';

export function openUnderStrictPolicy(terminal: Terminal, parent: HTMLElement, lifetime: Lifetime): void {
  const createElement = (tag: string) =>
    tag === 'style'
      ? adoptedStyle(lifetime)
      : Object.assign(Document.prototype.createElement.call(document, tag), { setAttribute });

  terminal.options.documentOverride = new Proxy(document, {
    get(real, name) {
      const value = name === 'createElement' ? createElement : Reflect.get(real, name);
      return typeof value === 'function' ? value.bind(real) : value;
    },
  });
  // The scroll bar ignores the override, but makes its one style element within this call.
  Object.assign(document, { createElement });
  try {
    terminal.open(parent);
  } finally {
    Reflect.deleteProperty(document, 'createElement');
  }
}

function setAttribute(this: HTMLElement, name: string, value: string): void {
  if (name === 'style') this.style.cssText = value;
  else Element.prototype.setAttribute.call(this, name, value);
}

/** An inert element whose text becomes a style sheet of the page. */
function adoptedStyle(lifetime: Lifetime): HTMLElement {
  const sheet = new CSSStyleSheet();
  document.adoptedStyleSheets = [...document.adoptedStyleSheets, sheet];
  lifetime.add(() => {
    document.adoptedStyleSheets = document.adoptedStyleSheets.filter((other) => other !== sheet);
  });
  return Object.defineProperty(Document.prototype.createElement.call(document, 'template'), 'textContent', {
    set: (rules: string) => sheet.replaceSync(rules),
  });
}
