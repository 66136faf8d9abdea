/** What someone may do with a machine. New ones go at the end: the relay sends indexes. */
export const PERMISSIONS = [
  'view',
  'control',
  'power',
  'administer',
  'clipboard-to-guest',
  'clipboard-from-guest',
  'sound',
  'microphone',
  'usb',
  'serial',
  'invite',
  'restore',
  'configure',
  'create',
  'files-to-guest',
  'files-from-guest',
] as const;

export type Permission = (typeof PERMISSIONS)[number];

/** What a viewer keeps that has asked to leave the machine alone. */
export const VIEW_ONLY: readonly Permission[] = ['view', 'sound'];
