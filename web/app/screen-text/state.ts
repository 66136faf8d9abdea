import { perConsole } from '../per-console.ts';

export const textShown = perConsole(false);
