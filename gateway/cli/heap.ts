import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';

/** Comes before the rest is loaded, for which V8 would grow its young generation by 30 MB, and keep that. */
export function holdHeap(): void {
  setFlagsFromString('--semi-space-growth-factor=1');
  // Most of what runs at the start never runs again, and compiling it would leave memory behind.
  setFlagsFromString('--no-sparkplug');
}

/** Keeps the garbage collector out of the picture's way. For a process of our own, once it has started. */
export function settleHeap(): void {
  // Each read from a server is a new buffer, and V8 counts those against a limit that it sets just above
  // the small heap. Under a busy screen it would collect the whole heap several times a second.
  setFlagsFromString('--heap-growing-percent=200');
  // What loading has left behind would otherwise be collected while the first console opens.
  setFlagsFromString('--expose-gc');
  setFlagsFromString('--compact-on-every-full-gc');
  runInNewContext('globalThis.gc?.()');
  setFlagsFromString('--no-compact-on-every-full-gc');
  setFlagsFromString('--sparkplug');
}
