import { VrdpConsole } from './element.ts';

export type * from './clipboard/clipboard.ts';
export type { ConsoleState } from './connection.ts';
export type { ConnectOptions, ConsoleEvents } from './element.ts';
export type { Expiry } from './expiry.ts';
export type { Notice } from './host.ts';
export type * from './keyboard/keyboard.ts';
export { FramePainter, type Painted } from './picture/frame-painter.ts';
export type * from './picture/picture.ts';
export type * from './pointer/pointer.ts';
export type * from './recording/recording.ts';
export type * from './screen-text/screen-text.ts';
export type * from './sharing/sharing.ts';
export type * from './sound/microphone.ts';
export type * from './sound/sound.ts';
export type { TicketSource } from './ticket.ts';
export type * from './usb/usb.ts';
export type * from './view/view.ts';
export { VrdpConsole };

declare global {
  interface HTMLElementTagNameMap {
    'vrdp-console': VrdpConsole;
  }
}

if (!customElements.get('vrdp-console')) customElements.define('vrdp-console', VrdpConsole);
