/** Interface classes, from the USB-IF's list of defined class codes. */
const NAMES: Readonly<Record<number, string>> = {
  1: 'audio',
  2: 'communications',
  3: 'HID',
  6: 'imaging',
  7: 'printer',
  8: 'mass storage',
  9: 'hub',
  10: 'communications',
  11: 'smart card',
  14: 'video',
  16: 'audio/video',
  224: 'wireless',
  254: 'application-specific',
  255: 'vendor-specific',
};

/** WebUSB, "protected interface classes": a page cannot claim these. */
const PROTECTED = new Set([0x01, 0x03, 0x08, 0x0b, 0x0e, 0x10, 0xe0]);

export const HUB_CLASS = 0x09;

export const isProtected = (interfaceClass: number): boolean => PROTECTED.has(interfaceClass);

/** Each name once, for a person to read: `HID, smart card`. */
export const nameClasses = (classes: readonly number[]): string =>
  [...new Set(classes.map((code) => NAMES[code] ?? `class ${code}`))].join(', ');
