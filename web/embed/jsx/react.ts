// The typings of `vrdp-web/console/react`. Its script is the element's.
import type { DetailedHTMLProps, HTMLAttributes } from 'react';
import type { VrdpConsole } from '../element.ts';
import type { ConsoleAttributes } from './attributes.ts';

export * from '../element.ts';

type Props = DetailedHTMLProps<HTMLAttributes<VrdpConsole>, VrdpConsole> & ConsoleAttributes;

declare module 'react' {
  namespace JSX {
    interface IntrinsicElements {
      'vrdp-console': Props;
    }
  }
}
