import { Client } from './client.ts';

export type { FailureCode } from '../../protocol/failures/failure.ts';
export type { LayoutId } from '../../protocol/keyboard/layout-ids.ts';
export type { KeyCode } from '../../protocol/keyboard/scancodes.ts';
export type { Point, Size } from '../../protocol/screen/geometry.ts';
export { ConnectionError } from './error.ts';
export type * from './options.ts';
export type { Client };

export const connect: typeof Client.connect = Client.connect;
