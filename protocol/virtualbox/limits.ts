export const DEFAULT_TELEPORT_PORT = 6100;
export const MAX_SNAPSHOT_NAME = 200;
export const MAX_SNAPSHOT_DESCRIPTION = 4000;
export const DEFAULT_SHUTDOWN_SECONDS = 120;
export const MAX_SHUTDOWN_SECONDS = 86_400;
/** Of a selection or a group. A host gets through a few starts at once sooner than through thirty. */
export const VMS_AT_ONCE = 4;
export const MAX_CLONES = 100;
export const MAX_CLONE_NUMBER = 99_999;
export const DISK_MB = { min: 4, max: 16 * 2 ** 20 };

/** Neither a process's arguments nor VirtualBox's XML files can hold these. */
export const UNSTORABLE = /(?![\t\n\r])[\p{Cc}\p{Cs}\uFFFE\uFFFF]/u;
