import { signal } from '@preact/signals';
import { perConsole } from '../per-console.ts';

/** While the page is a visitor's: the bearer token of its console. */
export const visitorPass = signal<string>();

/** The chat stays open when the others go, since opening takes the focus from the guest. */
export const chatOpen = perConsole(false);
