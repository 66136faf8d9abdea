export const CURES = [
  'enable-vrde',
  'use-default-module',
  'use-free-port',
  'bind-to-loopback',
  'set-up-vnc',
  'mend-certificate',
  'allow-several-clients',
  'enable-picture',
  'enable-features',
] as const;

export type CureId = (typeof CURES)[number];

/** What a VM's `Client/Disable…` properties can switch off. */
export const DISPLAY_FEATURES = ['Display', 'Input', 'Clipboard', 'Audio', 'USB'] as const;

export type DisplayFeature = (typeof DISPLAY_FEATURES)[number];
