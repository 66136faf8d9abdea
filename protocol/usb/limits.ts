const MIB = 1024 * 1024;

/** For one VM, from all viewers together. VirtualBox attaches no more for one client. */
export const MAX_DEVICES = 16;

export const MAX_TRANSFER_BYTES = 16 * MIB;

/** Room for the headers that travel with a transfer's data. */
export const MAX_TRANSFER_MESSAGE_BYTES = MAX_TRANSFER_BYTES + 64;

/** For one device. A transfer beyond either is answered at once, as if the device did not respond. */
export const MAX_PENDING_TRANSFERS = 256;
export const MAX_PENDING_BYTES = 32 * MIB;

/** For one viewer, each way. Cancelled transfers stay in line, so the limits above do not bound this. */
export const MAX_BACKLOG_BYTES = 2 * MAX_PENDING_BYTES;

/** USB 2.0, 9.6.7: a string descriptor has room for this many UTF-16 units. */
export const MAX_STRING_UNITS = 126;

/** Phones and boot loaders leave the bus and come back. A lent device that does so this soon is lent again. */
export const RETURN_MINUTES = 2;
