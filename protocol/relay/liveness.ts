/** Each end of a socket asks for a sign of life this often. */
export const PROBE_INTERVAL_MS = 1000;

/** After this much silence the page says so, and the gateway takes no input that may have been held up. */
export const STALL_MS = 4000;
