// The typings of `vrdp-web/console/preact`. Its script is the element's.
import type { HTMLAttributes } from 'preact';
import type { VrdpConsole } from '../element.ts';
import type { ConsoleAttributes } from './attributes.ts';

export * from '../element.ts';

declare module 'preact' {
  namespace JSX {
    interface IntrinsicElements {
      'vrdp-console': HTMLAttributes<VrdpConsole> & ConsoleAttributes;
    }
  }
}
