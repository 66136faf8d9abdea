/**
 * xterm.js writes `<style>` elements and `style` attributes, which the content security policy forbids.
 * The same rules are allowed through the CSS object model, so its elements are made to use that.
 */
import type { Lifetime } from '../../../protocol/events/lifetime.ts';

/** It acts on the page's own document, because parts of xterm.js ignore its `documentOverride` option. */
export function redirectInlineStyles(lifetime: Lifetime): void {
  const createElement = (tag: string, options?: ElementCreationOptions) => {
    if (tag === 'style') return adoptedStyle(lifetime);
    const element = Document.prototype.createElement.call(document, tag, options);
    return tag === 'span' ? Object.assign(element, { setAttribute }) : element;
  };
  Object.assign(document, { createElement });
  lifetime.add(() => {
    if (Object.is(document.createElement, createElement)) Reflect.deleteProperty(document, 'createElement');
  });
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
