import { perConsole } from '../per-console.ts';

export const filesOpen = perConsole(false);

/** Set once there is a session: what ends it, when the console is left. */
export const endFiles = perConsole<(() => void) | undefined>(undefined);
