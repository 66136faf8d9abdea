export const NEW_VM_LIMITS = {
  memoryMb: { min: 4, max: 2 ** 21 },
  cpus: { min: 1, max: 64 },
  diskMb: { min: 0, max: 2 ** 24 },
} as const;

/** In `modifyvm`'s spelling. */
export const NETWORK_MODES = ['nat', 'none', 'bridged', 'hostonly', 'natnetwork', 'intnet'] as const;
export type NetworkMode = (typeof NETWORK_MODES)[number];

/** For each mode that needs a name, which of the host's lists has the choices. */
export const NETWORK_LISTS = {
  bridged: 'bridged',
  hostonly: 'hostOnly',
  natnetwork: 'nat',
  intnet: 'internal',
} as const;

/** The tasks that bring a VM to a host. */
export const NEW_VM_TASKS = {
  create: 'machine.create',
  import: 'machine.import',
  register: 'machine.register',
};

/** It goes into the installer's scripts as it is. */
export const GUEST_USER_PATTERN = '[A-Za-z][\\w.\\-]{0,31}';
