// `vrdp-web/console`. Whatever is exported here has to keep working in every later release.
export type { Failure, FailureCode } from '../../protocol/failures/failure.ts';
export type { Permission } from '../../protocol/relay/permission.ts';
export type { Size } from '../../protocol/screen/geometry.ts';
export type {
  ClipboardContents,
  ClipboardFormat,
  ClipboardPresence,
  ConnectOptions,
  ConsoleEvents,
  ConsoleState,
  Expiry,
  KeyCode,
  LayoutId,
  Notice,
  Quality,
  Scale,
  TicketSource,
} from '../console/index.ts';
export { VrdpConsole } from '../console/index.ts';
